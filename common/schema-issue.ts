import type { ZodError } from 'zod';

/** A failed schema check as one line: where, then what. */
export function describeIssue(error: ZodError): string {
  const [{ path, message }] = error.issues;
  const place = path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${String(part)}`)).join('');
  return place === '' ? message : `${place.replace(/^\./, '')}: ${message}`;
}
