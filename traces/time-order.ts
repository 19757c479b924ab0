import { NONE } from '../common/ids.js';
import { isAscending } from './stray-times.js';

/** Below this many rows, comparing is faster than counting digits. */
const RADIX_FROM = 20_000;
const DIGITS = 2 ** 16;

/** Row numbers in time order; rows with equal times stay as they are. */
export function timeOrder(times: Float64Array): Uint32Array {
  const order = new Uint32Array(times.length);
  for (let row = 0; row < times.length; row++) order[row] = row;
  if (isAscending(times)) return order;
  const isForRadix = times.length >= RADIX_FROM && times.every((time) => time > 0 || Object.is(time, 0));
  return isForRadix ? radixSort(times, order) : order.sort((a, b) => times[a] - times[b] || a - b);
}

/** Linear in the number of rows: doubles that are not negative have the order of their bits. */
function radixSort(times: Float64Array, rows: Uint32Array): Uint32Array {
  const bits = new DataView(times.buffer, times.byteOffset, times.byteLength);
  const isLittleEndian = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
  const digits = new Uint16Array(times.length);
  let [order, spare]: Uint32Array[] = [rows, new Uint32Array(rows.length)];
  for (const offset of isLittleEndian ? [0, 2, 4, 6] : [6, 4, 2, 0]) {
    const starts = new Uint32Array(DIGITS + 1);
    for (let row = 0; row < times.length; row++) {
      digits[row] = bits.getUint16(8 * row + offset, isLittleEndian);
      starts[digits[row] + 1]++;
    }
    if (starts.includes(times.length)) continue;
    for (let digit = 0; digit < DIGITS; digit++) starts[digit + 1] += starts[digit];
    for (let i = 0; i < order.length; i++) spare[starts[digits[order[i]]]++] = order[i];
    [order, spare] = [spare, order];
  }
  return order;
}

export function inOrder(column: Float64Array, order: Uint32Array): Float64Array {
  const result = new Float64Array(order.length);
  for (let i = 0; i < order.length; i++) result[i] = column[order[i]];
  return result;
}

/** Numbers what occurs by first appearance, so that ids do not depend on how the input was ordered or split. */
export function renumber<T>(column: Int32Array, order: Uint32Array, items: readonly T[]): [Int32Array, T[]] {
  const newIds = new Int32Array(items.length).fill(NONE);
  const used: T[] = [];
  const result = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) {
    const id = column[order[i]];
    if (id !== NONE && newIds[id] === NONE) newIds[id] = used.push(items[id]) - 1;
    result[i] = id === NONE ? NONE : newIds[id];
  }
  return [result, used];
}
