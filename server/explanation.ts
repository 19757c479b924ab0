import { z } from 'zod';

/** What the server knew at the instant of a handover. It is stored, so it names no content. */
export const circumstancesSchema = z.object({
  predictions: z
    .array(z.object({ edge: z.string(), probability: z.number() }))
    .describe('the likeliest five and the destination, before the model learned of this handover'),
  need: z
    .object({ bytes: z.number(), realTime: z.boolean() })
    .nullable()
    .describe('the next segment; null if the client was not playing'),
  prefetchedTo: z.array(z.string()).describe('the edges that were ordered to fetch it for this client'),
  destination: z.enum(['ready', 'congested', 'no-agent']),
});

export type Circumstances = z.infer<typeof circumstancesSchema>;

export const REASONS = {
  'not-playing': 'The client was playing nothing, so there was nothing to prefetch.',
  unanswered: 'The new edge has not said whether it held the next segment.',
  prefetched: 'The next segment had been pushed to the new edge, and was there in time.',
  'already-held': 'The new edge already held the next segment, for another viewer or from before.',
  'too-late': 'The next segment was pushed to the new edge, but had not arrived.',
  'no-agent': 'No agent was serving the new edge.',
  'not-predicted': 'The new edge was not among the predictions.',
  congested: "The new edge was predicted, but its link was busy with clients' own requests.",
  'too-unlikely':
    'The new edge was predicted, but a move there just then was too unlikely for a copy within the budget.',
};

export type Reason = keyof typeof REASONS;

export function reasonFor(
  { to, seamless }: { to: string; seamless: boolean | null },
  { predictions, need, prefetchedTo, destination }: Circumstances,
): Reason {
  if (!need) return 'not-playing';
  if (seamless === null) return 'unanswered';
  if (seamless) return prefetchedTo.includes(to) ? 'prefetched' : 'already-held';
  if (destination === 'no-agent') return 'no-agent';
  if (prefetchedTo.includes(to)) return 'too-late';
  if (!predictions.some(({ edge }) => edge === to)) return 'not-predicted';
  return destination === 'congested' ? 'congested' : 'too-unlikely';
}
