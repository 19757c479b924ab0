import { closest, distance } from 'fastest-levenshtein';

/** The end of a message about an unknown name: the likely intended one, or else all of them. */
export function suggest(given: string, known: readonly string[]): string {
  if (known.length === 0) return 'there are none';
  const typed = given.slice(0, 64).toLowerCase();
  const nearest = closest(typed, known);
  const isTypo = distance(typed, nearest.toLowerCase()) <= Math.max(1, Math.floor(nearest.length / 3));
  return isTypo ? `did you mean "${nearest}"?` : `choose from ${known.join(', ')}`;
}
