import { CONTROL_PREFIX } from '../peer-key.js';
import type { EntryRecord } from '../store/entry.js';

export const SUMMARY_PATH = `${CONTROL_PREFIX}v1/summary`;
export const HELD_PATH = `${CONTROL_PREFIX}v1/held`;
/** In an answer: shows that it comes from an agent of the same server, and is the answer to this question. */
export const PROOF_FIELD = 'roamcache-proof';
/** How many keys a summary stands for. */
export const COUNT_FIELD = 'roamcache-objects';

/** All that a peer is told of a client's request: enough to pick the usual variants, and nothing personal. */
export const SHARED_FIELDS = ['accept', 'accept-encoding', 'accept-language', 'origin'];

/** What the signatures of a request and of its answer cover. */
export const questionText = (target: string) => `question\n${target}`;
export const answerText = (target: string) => `answer\n${target}`;

/** A manifest stays where it is: a live one's short life would begin again at each edge. */
export function mayPassBetweenEdges({ status, manifest, varyNames }: EntryRecord): boolean {
  return status === 200 && !manifest && varyNames.every((name) => SHARED_FIELDS.includes(name));
}
