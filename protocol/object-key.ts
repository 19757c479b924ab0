import { hash } from 'node:crypto';

/** The number by which policies know a named object: 52 bits of a digest. A store still compares the name. */
export function objectKey(name: string): number {
  return Number.parseInt(hash('sha256', name).slice(0, 13), 16);
}
