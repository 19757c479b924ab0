import { crc32 } from 'node:zlib';

/** Together these make about 1% of absent keys seem held. */
const BITS_PER_KEY = 10;
const PROBES = 4;
const MIN_BYTES = 64;
export const MAX_SUMMARY_BYTES = 2 ** 20;

/** Signed, so that it is stored as a small integer. */
export function keyHash(key: string): number {
  return crc32(key) | 0;
}

/** The keys that an edge holds, as a Bloom filter: Summary Cache (Fan, Cao, Almeida and Broder, 2000). */
export function summarise(hashes: readonly number[]): Buffer {
  const bytes = Math.ceil((hashes.length * BITS_PER_KEY) / 8);
  const summary = Buffer.alloc(Math.min(Math.max(bytes, MIN_BYTES), MAX_SUMMARY_BYTES));
  for (const hash of hashes) {
    for (let probe = 0; probe < PROBES; probe++) {
      const bit = bitOf(hash, probe, summary);
      summary[bit >>> 3] |= 1 << (bit & 7);
    }
  }
  return summary;
}

/** Never false for a key that was summarised. */
export function mayHold(summary: Buffer, hash: number): boolean {
  for (let probe = 0; probe < PROBES; probe++) {
    const bit = bitOf(hash, probe, summary);
    if (!(summary[bit >>> 3] & (1 << (bit & 7)))) return false;
  }
  return true;
}

/** A CRC is linear, so it is mixed before it picks a bit: the names of segments differ in a digit or two. */
function bitOf(hash: number, probe: number, { length }: Buffer): number {
  const mixed = Math.imul(hash ^ (hash >>> 16), 0x9e3779b1);
  const step = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) | 1;
  return ((mixed + Math.imul(probe, step)) >>> 0) % (8 * length);
}
