import type { ByteRange, Resource, Segment } from './rendition.js';

/** Shorter ranges are probes of a file's length or header, which say nothing of where playback is. */
const MIN_RUN_BYTES = 1024;
const MAX_RUN_BYTES = 16 * 2 ** 20;

/** Reads `first-last`, `first-` and, where the file's length is known, `-suffix`. */
export function parseByteRange(text = '', totalBytes?: number): ByteRange | undefined {
  const [, first, last] = /^\s*(\d{0,15})-(\d{0,15})\s*$/.exec(text) ?? [];
  if (first) {
    const range: ByteRange = [Number(first), last ? Number(last) : Number.POSITIVE_INFINITY];
    return range[0] <= range[1] ? range : undefined;
  }
  return Number(last) > 0 && totalBytes ? [Math.max(0, totalBytes - Number(last)), totalBytes - 1] : undefined;
}

export function lengthOf([first, last]: ByteRange): number {
  return last - first + 1;
}

/** A requested range as one step of reading a file from front to back, if it can be one. */
export function stepOfRun({ url, range }: Resource, bitRate: number): Segment | undefined {
  if (!range || !Number.isFinite(range[1]) || lengthOf(range) < MIN_RUN_BYTES) return undefined;
  return { url, range, seconds: (lengthOf(range) * 8) / bitRate };
}

/** The range of the same length that follows. It may pass the end of the file. */
export function nextStepOfRun(step: Segment): Segment | undefined {
  if (!step.range) return undefined;
  const length = Math.min(lengthOf(step.range), MAX_RUN_BYTES);
  const seconds = (step.seconds * length) / lengthOf(step.range);
  return { ...step, seconds, range: [step.range[1] + 1, step.range[1] + length] };
}
