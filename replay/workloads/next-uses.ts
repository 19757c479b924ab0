import type { RequestSource } from './workload.js';

/** For each request of a sequence, the position of the next for the same object at the same edge. */
export function nextUses(source: RequestSource, edgeCount: number): Float64Array {
  const next = new Float64Array(source.count).fill(Number.POSITIVE_INFINITY);
  const latest = Array.from({ length: edgeCount }, () => new Map<number, number>());
  for (let position = 0; position < source.count; position++) {
    source.draw();
    const atEdge = latest[Math.floor(source.place * edgeCount)];
    const before = atEdge.get(source.object);
    if (before !== undefined) next[before] = position;
    atEdge.set(source.object, position);
  }
  return next;
}
