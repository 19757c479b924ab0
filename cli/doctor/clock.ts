import { duration, type Finding, fail, ok, warn } from './finding.js';
import type { Answer } from './probe.js';

const NOTICEABLE_SECONDS = 5;
/** A segment with no stated lifetime is kept for 30 s, counted from the origin's Date. */
const HARMFUL_SECONDS = 30;

/** `theirs` was read, in milliseconds, at some time between the request and its answer. */
export function checkClock(whose: string, theirs: number, { sentAt, receivedAt }: Answer): Finding {
  const ahead = (theirs - Math.min(receivedAt, Math.max(sentAt, theirs))) / 1000;
  const seconds = Math.abs(ahead);
  if (seconds <= NOTICEABLE_SECONDS) return ok('clock', `within ${NOTICEABLE_SECONDS} s of ${whose}`);
  const message = `${whose} is ${duration(seconds)} ${ahead > 0 ? 'ahead of' : 'behind'} this machine`;
  return (seconds < HARMFUL_SECONDS ? warn : fail)('clock', message, 'run NTP on both');
}
