import type { Format } from '../format.js';
import { recogniseColumns } from '../input/columns.js';
import { BLANKS, splitFields } from '../input/fields.js';
import { parseSmallNumber } from '../input/numbers.js';
import { readFixes } from './track-text.js';

const fieldsOf = (line: string) => splitFields(line, BLANKS) ?? [];
const isNumber = (text: string) => !Number.isNaN(parseSmallNumber(text));

/** The least and the greatest time, x and y, and optionally z. */
function isBounds(line: string): boolean {
  const numbers = fieldsOf(line).map(parseSmallNumber);
  return [6, 8].includes(numbers.length) && numbers.every((value, i) => i % 2 === 0 || value >= numbers[i - 1]);
}

function isFix(line: string): boolean {
  const [time, , ...position] = fieldsOf(line);
  return position.length === 2 && [time, ...position].every(isNumber);
}

export const one: Format<'mobility'> = {
  name: 'one',
  kind: 'mobility',
  summary: "the ONE simulator's external movement: a line of bounds, then time, node, x and y",
  recognise(source) {
    const { sample } = source;
    const first = sample.findIndex(isFix);
    const hasBounds = sample.slice(0, first).some(isBounds);
    if (first < 0 || !(hasBounds || source.isNamed(one.name)) || !source.isLike(one.name, isFix)) return undefined;
    const columns = recogniseColumns(['time (s)', 'node', 'x', 'y']);
    const firstLine = hasBounds ? sample.findIndex(isBounds) + 2 : first + 1;
    return (skips) => readFixes({ source, delimiter: BLANKS, columns, width: 4, firstLine }, skips);
  },
};
