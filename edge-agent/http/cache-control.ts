import { parseDictionary } from 'structured-headers';
import { type Fields, listMembers } from './fields.js';

/** Arguments by lower-case directive name; an empty string where there is none. */
export type Directives = ReadonlyMap<string, string>;

export const NO_DIRECTIVES: Directives = new Map();

/** RFC 9111, 1.2.2: every larger number of seconds counts as this one. */
const MAX_DELTA_SECONDS = 2 ** 31;
const TAKE_SECONDS = new Set(['max-age', 's-maxage', 'stale-while-revalidate', 'stale-if-error']);

export function parseDirectives(value: string | undefined): Directives {
  if (value === undefined) return NO_DIRECTIVES;
  const directives = new Map<string, string>();
  for (const member of listMembers(value)) {
    const equals = member.indexOf('=');
    const name = (equals < 0 ? member : member.slice(0, equals)).trim().toLowerCase();
    const argument = equals < 0 ? '' : member.slice(equals + 1).replace(/^"(.*)"$/, '$1');
    // The first of a repeated directive counts, except that a bare one (`private`) is stricter than one with names.
    if (!directives.has(name) || equals < 0) directives.set(name, argument);
  }
  return directives;
}

export function deltaSeconds(text: string | undefined): number | undefined {
  return text !== undefined && /^\d+$/.test(text) ? Math.min(Number(text), MAX_DELTA_SECONDS) : undefined;
}

/** What a response tells this cache. A valid CDN-Cache-Control replaces Cache-Control and Expires (RFC 9213). */
export function responseDirectives(fields: Fields): { directives: Directives; expires?: string } {
  const targeted = targetedDirectives(fields['cdn-cache-control']);
  if (targeted) return { directives: targeted };
  return { directives: parseDirectives(fields['cache-control']), expires: fields.expires };
}

function targetedDirectives(value: string | undefined): Directives | undefined {
  if (!value) return undefined;
  const directives = new Map<string, string>();
  try {
    for (const [name, [item]] of parseDictionary(value)) {
      if (TAKE_SECONDS.has(name) && !Number.isInteger(item)) return undefined;
      if (item !== false) directives.set(name, item === true ? '' : String(item));
    }
  } catch {
    return undefined;
  }
  return directives;
}
