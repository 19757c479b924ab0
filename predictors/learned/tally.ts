import { z } from 'zod';

/** A bounded table of counts that fade. Plain data, so that it can be saved as it is. */
export const tallySchema = z
  .object({
    /** The time as of which `counts` and `total` are stated. */
    at: z.number(),
    /** Includes what was dropped for lack of room. */
    total: z.number().nonnegative(),
    keys: z.array(z.int().nonnegative()),
    counts: z.array(z.number().nonnegative()),
    /** When each key was last counted. */
    times: z.array(z.number()),
  })
  .refine(({ keys, counts, times }) => counts.length === keys.length && times.length === keys.length);

export type Tally = z.infer<typeof tallySchema>;

/** Below this, an entry has faded away. */
const NEGLIGIBLE = 0.02;

export function emptyTally(time: number): Tally {
  return { at: time, total: 0, keys: [], counts: [], times: [] };
}

/** What to multiply something stated as of `since` by, to state it as of `time`. */
export function fading(since: number, time: number, halfLife: number): number {
  return time > since ? Math.exp((Math.LN2 * (since - time)) / halfLife) : 1;
}

function drop({ keys, counts, times }: Tally, index: number): void {
  for (const column of [keys, counts, times]) column.splice(index, 1);
}

/** Counts a key. In a full table a new key replaces the weakest, and among equals the oldest. True if it is new. */
export function addTo(tally: Tally, limit: number, key: number, time: number, halfLife: number, amount = 1): boolean {
  const { keys, counts, times } = tally;
  const fade = fading(tally.at, time, halfLife);
  tally.at = Math.max(tally.at, time);
  tally.total = tally.total * fade + amount;
  let found = false;
  let weakest = 0;
  for (let index = 0; index < keys.length; index++) {
    counts[index] *= fade;
    if (keys[index] === key) {
      counts[index] += amount;
      times[index] = time;
      found = true;
    }
    if (counts[index] < counts[weakest]) weakest = index;
  }
  if (counts[weakest] < NEGLIGIBLE || (!found && keys.length >= limit)) drop(tally, weakest);
  if (found) return false;
  keys.push(key);
  counts.push(amount);
  times.push(time);
  return true;
}

/** More edges than any driver allows, so that a key can hold a condition and an edge. */
export const EDGE_SPAN = 2 ** 17;

export const conditional = (condition: number, edge: number) => condition * EDGE_SPAN + edge;
