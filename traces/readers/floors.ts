import { isMissing } from '../input/fields.js';
import { parseSmallNumber } from '../input/numbers.js';

/** A floor as a number (`2`, `2nd`, `L2`, `G`, `B1`); undefined where there is none, and NaN for other text. */
export function parseFloor(text: string): number | undefined {
  if (isMissing(text)) return undefined;
  const bare = text.toLowerCase().replace(/^(?:floor|level|[lf]) ?|(?:st|nd|rd|th|f)?(?: floor)?$/g, '');
  if (bare === 'g' || bare === 'ground') return 0;
  return parseSmallNumber(bare.replace(/^b(?=\d)/, '-'));
}
