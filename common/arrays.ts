type NumericArray = Uint8Array | Int32Array | Uint32Array | Float32Array | Float64Array;

/** The array itself if it has `index`; otherwise a copy at least twice as long, its new part set to `fill`. */
export function withRoomFor<T extends NumericArray>(array: T, index: number, fill = 0): T {
  if (index < array.length) return array;
  const larger = new (array.constructor as new (length: number) => T)(Math.max(index + 1, array.length * 2, 8));
  larger.set(array);
  if (fill !== 0) larger.fill(fill, array.length);
  return larger;
}
