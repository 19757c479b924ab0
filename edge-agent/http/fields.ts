import type { IncomingHttpHeaders } from 'node:http';

/** Header fields by lower-case name, with repeated lines joined. */
export type Fields = Record<string, string | undefined>;

export interface ResponseHead {
  status: number;
  fields: Fields;
  /** Set-Cookie lines. They cannot be joined, and kept apart they cannot be stored by mistake. */
  cookies: string[];
}

const HOP_BY_HOP = new Set([
  'connection',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authentication-info',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
]);

/** The members of a comma-separated list. A comma inside a quoted string does not end one. */
export function listMembers(value = ''): string[] {
  return (value.match(/(?:"(?:[^"\\]|\\.?)*"?|[^,"])+/g) ?? []).map((member) => member.trim()).filter(Boolean);
}

export function fieldNames(value = ''): string[] {
  return listMembers(value.toLowerCase());
}

/** The fields that a proxy passes on (RFC 9110, 7.6.1), without Set-Cookie. */
export function endToEndFields(headers: IncomingHttpHeaders): Fields {
  const named = fieldNames(headers.connection?.toString());
  const fields: Fields = Object.create(null);
  for (const [name, value] of Object.entries(headers)) {
    if (value === undefined || name === 'set-cookie' || HOP_BY_HOP.has(name) || named.includes(name)) continue;
    fields[name] = Array.isArray(value) ? value.join(', ') : value;
  }
  return fields;
}

export function responseHead(status: number, headers: IncomingHttpHeaders): ResponseHead {
  return { status, fields: endToEndFields(headers), cookies: [headers['set-cookie'] ?? []].flat() };
}

/** Names and values in turn, the form that `writeHead` takes fastest. */
export function fieldLines(fields: Fields, leftOut: readonly string[] = []): string[] {
  return Object.entries(fields).flatMap(([name, value]) =>
    value === undefined || leftOut.includes(name) ? [] : [name, value],
  );
}

export function contentLength(fields: Fields): number | undefined {
  const text = fields['content-length'] ?? '';
  return /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}
