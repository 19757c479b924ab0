/**
 * The bytes that an LRU cache of 0 to `steps` steps would have answered, for every size in one pass: a request
 * hits if its object and all those used since fit (Mattson, Gecsei, Slutz and Traiger, 1970).
 */
export function hitCurve(stream: readonly number[], sizes: Float64Array, step: number, steps: number): Float64Array {
  const curve = new Float64Array(steps + 1);
  // Fenwick's tree, in which each object's size stands at its latest request.
  const tree = new Float64Array(stream.length + 1);
  const latest = new Map<number, number>();
  let distinctBytes = 0;
  const add = (row: number, bytes: number) => {
    for (let node = row + 1; node < tree.length; node += node & -node) tree[node] += bytes;
    distinctBytes += bytes;
  };
  const bytesBefore = (row: number) => {
    let bytes = 0;
    for (let node = row; node > 0; node -= node & -node) bytes += tree[node];
    return bytes;
  };
  for (let row = 0; row < stream.length; row++) {
    const object = stream[row];
    const before = latest.get(object);
    if (before !== undefined) {
      const needed = Math.ceil((distinctBytes - bytesBefore(before)) / step);
      if (needed <= steps) curve[needed] += sizes[object];
      add(before, -sizes[object]);
    }
    add(row, sizes[object]);
    latest.set(object, row);
  }
  for (let size = 1; size <= steps; size++) curve[size] += curve[size - 1];
  return curve;
}
