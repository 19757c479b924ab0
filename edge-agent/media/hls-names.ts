import type { ListedSegment } from './listed-rendition.js';
import type { ManifestSource } from './manifest-source.js';

/** More than one, for a player that has seen a newer playlist at another edge. */
const INFERRED_COUNT = 3;
const SAMPLED_SEGMENTS = 4;
const MAX_SAMPLED_PARTS = 256;

/** The segments that will follow a live playlist's last, if their names can be told. */
export function inferSegments(listed: readonly ListedSegment[], source: ManifestSource): ListedSegment[] {
  const samples = listed.slice(-SAMPLED_SEGMENTS);
  const nameAt = learnNames(samples, ({ sequence }) => [sequence]);
  if (!nameAt) return [];
  const last = samples[samples.length - 1];
  return Array.from({ length: INFERRED_COUNT }, (_, index) => {
    const sequence = last.sequence + BigInt(index + 1);
    return { ...last, url: source.resolve(nameAt([sequence])), sequence, inferred: true, gap: false };
  });
}

/** Likewise the parts after the last one listed or hinted. `open` is the number of the unfinished segment. */
export function inferParts(listed: readonly ListedSegment[], open: bigint, source: ManifestSource): ListedSegment[] {
  const samples = listed.filter(({ sequence }) => sequence >= open - 2n).slice(-MAX_SAMPLED_PARTS);
  const countIn = (segment: bigint) => samples.filter(({ sequence }) => sequence === segment).length;
  const perSegment = countIn(open - 1n);
  // Names made of a segment number and a part number can be told only if all segments have as many parts.
  const isRegular = perSegment > 0 && perSegment === countIn(open - 2n) && countIn(open) <= perSegment;
  const counters = ({ sequence, part = 0 }: ListedSegment, index: number) =>
    isRegular ? [BigInt(index), sequence, BigInt(part)] : [BigInt(index)];
  const spansSegments = samples[0]?.sequence !== samples.at(-1)?.sequence;
  const nameAt = spansSegments ? learnNames(samples, counters) : undefined;
  if (!nameAt) return [];
  let last = samples[samples.length - 1];
  return Array.from({ length: INFERRED_COUNT }, (_, index) => {
    const part = (last.part ?? 0) + 1;
    const place = isRegular && part === perSegment ? { sequence: last.sequence + 1n, part: 0 } : { part };
    last = { ...last, ...place, inferred: true, gap: false };
    last.url = source.resolve(nameAt(counters(last, samples.length + index)));
    return last;
  });
}

/**
 * Finds how URLs are made, if they differ only in numbers that each keep a fixed distance from one of the counters.
 * Time stamps, hashes and signatures fit no counter, so nothing is inferred from them.
 */
function learnNames(
  samples: readonly ListedSegment[],
  countersOf: (sample: ListedSegment, index: number) => bigint[],
): ((counters: bigint[]) => string) | undefined {
  if (samples.length < 2 || samples.some(({ url, range }) => !url || range)) return undefined;
  // Text stands at even places and numbers at odd ones.
  const pieces = samples.map(({ url }) => url.split(/(\d+)/));
  if (pieces.some(({ length }) => length !== pieces[0].length)) return undefined;
  const counters = samples.map(countersOf);
  const writers: ((counters: bigint[]) => string)[] = [];
  for (const [place, text] of pieces[0].entries()) {
    const column = pieces.map((sample) => sample[place]);
    const writer = column.every((other) => other === text) ? () => text : place % 2 && learnNumber(column, counters);
    if (!writer) return undefined;
    writers.push(writer);
  }
  if (samples[0].url === samples[1].url) return undefined;
  return (values) => writers.map((write) => write(values)).join('');
}

function learnNumber(column: string[], counters: bigint[][]): ((counters: bigint[]) => string) | undefined {
  const width = column.reduce((least, { length }) => Math.min(least, length), column[0].length);
  return counters[0]
    .map((first, which) => {
      const distance = BigInt(column[0]) - first;
      return (values: bigint[]) => String(values[which] + distance).padStart(width, '0');
    })
    .find((write) => column.every((text, row) => write(counters[row]) === text));
}
