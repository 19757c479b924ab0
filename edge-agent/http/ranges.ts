/** A range as asked for: `first` to `last` (Infinity for the end), or the final `suffix` bytes. */
export type RangeSpec = { first: number; last: number } | { suffix: number };

/** First and last byte, both included. */
export type Span = readonly [first: number, last: number];

const MAX_RANGES = 32;

/** Undefined for a Range that is to be ignored: malformed, in another unit, or with too many parts. */
export function parseRange(header: string | undefined): RangeSpec[] | undefined {
  if (header === undefined || !/^bytes=/i.test(header)) return undefined;
  const specs: RangeSpec[] = [];
  for (const member of header.slice('bytes='.length).split(',')) {
    if (member.trim() === '') continue;
    const [, first, last] = /^(\d*)-(\d*)$/.exec(member.trim()) ?? [];
    if (!first && !last) return undefined;
    if (first && last && Number(last) < Number(first)) return undefined;
    if (first) specs.push({ first: offset(first), last: last ? offset(last) : Number.POSITIVE_INFINITY });
    else specs.push({ suffix: offset(last) });
  }
  return specs.length > 0 && specs.length <= MAX_RANGES ? specs : undefined;
}

/** Beyond the end of any file, and still exact when a slice is added to it. */
function offset(digits: string): number {
  return Math.min(Number(digits), 2 ** 52);
}

/**
 * The spans to send of a body of `length` bytes; none if the ranges cannot be satisfied. They keep the client's order
 * unless some overlap: those are merged, so that no answer is larger than the body.
 */
export function resolveRanges(specs: readonly RangeSpec[], length: number): Span[] {
  const spans = specs
    .map((spec): Span => {
      if ('suffix' in spec) return [Math.max(0, length - spec.suffix), length - 1];
      return [spec.first, Math.min(spec.last, length - 1)];
    })
    .filter(([first, last]) => first <= last);
  const merged: [number, number][] = [];
  for (const [first, last] of spans.toSorted((one, other) => one[0] - other[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1]) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged.length < spans.length ? merged : spans;
}

export function parseContentRange(header = ''): { span: Span; length: number } | undefined {
  const match = /^bytes (\d{1,15})-(\d{1,15})\/(\d{1,15})$/i.exec(header);
  if (!match) return undefined;
  const [first, last, length] = match.slice(1).map(Number);
  return first <= last && last < length ? { span: [first, last], length } : undefined;
}

export function contentRange([first, last]: Span, length: number): string {
  return `bytes ${first}-${last}/${length}`;
}
