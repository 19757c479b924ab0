import { hash } from 'node:crypto';
import { type Fields, listMembers } from './fields.js';

/** Lists whose meaning depends on neither order nor case: preference is in the weights. */
const UNORDERED = new Set(['accept-charset', 'accept-encoding', 'accept-language']);

/**
 * Equal for two requests that agree on the fields a response varies by (RFC 9111, 4.1).
 * A digest, because those fields may be cookies and the result is written to disk.
 */
export function variantOf(names: readonly string[], request: Fields): string {
  if (names.length === 0) return '';
  return hash('sha256', JSON.stringify(names.map((name) => [name, normalised(name, request[name])])), 'base64url');
}

function normalised(name: string, value: unknown): string[] | null {
  if (typeof value !== 'string') return null;
  return UNORDERED.has(name) ? listMembers(value.toLowerCase().replace(/[ \t]/g, '')).sort() : listMembers(value);
}
