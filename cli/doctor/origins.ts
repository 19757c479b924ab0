import { responseDirectives } from '../../edge-agent/http/cache-control.js';
import { strongValidator } from '../../edge-agent/http/conditions.js';
import { parseHttpDate } from '../../edge-agent/http/dates.js';
import { fieldNames } from '../../edge-agent/http/fields.js';
import { freshnessOf } from '../../edge-agent/http/freshness.js';
import { isManifest } from '../../edge-agent/media/stream-follower.js';
import { withoutQuery } from '../../edge-agent/media/urls.js';
import type { Settings } from '../../edge-agent/options.js';
import { checkClock } from './clock.js';
import { duration, type Finding, fail, ok, warn } from './finding.js';
import { type Answer, probe, unreachable } from './probe.js';

const CHECK_ORIGIN = 'start the origin, or correct agent.origins';
const GIVE_LIFETIME = 'have the origin send "Cache-Control: max-age=86400" with segments';

export async function checkOrigin(origin: string, { prefetchFields }: Settings): Promise<Finding[]> {
  let answer: Answer;
  try {
    answer = await probe(`${origin}/`, { method: 'HEAD', headers: prefetchFields });
  } catch (error) {
    return [unreachable('origin', origin, error, CHECK_ORIGIN)];
  }
  const { status, fields } = answer;
  // Many a sound origin has nothing at its root, or does not know HEAD.
  const reached =
    status < 500 || status === 501
      ? ok('origin', `${origin} answers in ${answer.receivedAt - answer.sentAt} ms`)
      : warn('origin', `${origin} answers ${status} for /`, "try a real path with --sample, and see the origin's log");
  const date = parseHttpDate(fields.date);
  // An answer from a cache carries the time at which it was first sent.
  return date && fields.age === undefined ? [reached, checkClock(origin, date, answer)] : [reached];
}

function whyNotStored({ fields, cookies }: Answer): string {
  if (cookies.length > 0) return 'it sets a cookie';
  if (fieldNames(fields.vary).includes('*')) return 'it has "Vary: *"';
  const { directives } = responseDirectives(fields);
  const forbidding = ['private', 'no-store'].find((name) => directives.has(name));
  return forbidding ? `it is marked ${forbidding}` : 'it has neither a lifetime nor a validator';
}

/** By the agent's own rules. */
function cacheability(name: string, answer: Answer): Finding {
  const { sentAt, receivedAt, fields } = answer;
  const lifetimeWith = (heuristicFloor: number) =>
    freshnessOf(answer, { sentAt, receivedAt, hadCookies: false, heuristicFloor })?.lifetime;
  const [lifetime, ifGuessed] = [lifetimeWith(0), lifetimeWith(Number.POSITIVE_INFINITY)];
  if (isManifest(name, fields['content-type']) && !lifetime) {
    return warn('sample', `${name} is a manifest that the origin will be asked for each time`, 'try a segment too');
  }
  if (ifGuessed === undefined) {
    return fail('sample', `${name} cannot be cached: ${whyNotStored(answer)}`, `${GIVE_LIFETIME}, and no cookie`);
  }
  if (ifGuessed === Number.POSITIVE_INFINITY) {
    return warn('sample', `${name} states no lifetime, so the agent has to guess one`, GIVE_LIFETIME);
  }
  if (!lifetime) return fail('sample', `${name} must be validated at every use, so it is never a hit`, GIVE_LIFETIME);
  return ok('sample', `${name} can be cached for ${duration(lifetime)}`);
}

function rangeSupport(name: string, { status, fields }: Answer): Finding {
  if (status !== 206) {
    return warn('sample', `${name} is not served in ranges`, 'turn ranges on at the origin if it has large files');
  }
  if (strongValidator(fields) !== undefined) return ok('sample', `${name} is served in ranges`);
  return warn(
    'sample',
    `${name} has no strong validator, so large files pass uncached`,
    'have the origin send an ETag',
  );
}

function variation(name: string, { fields }: Answer, { prefetchFields }: Settings): Finding[] {
  const unsent = fieldNames(fields.vary).filter(
    (field) => !['*', 'accept-encoding'].includes(field) && !(field in prefetchFields),
  );
  if (unsent.length === 0) return [];
  const message = `${name} varies by ${unsent.join(', ')}, so players may not match a prefetched copy`;
  return [warn('sample', message, 'give what they send in agent.prefetchHeaders, or drop the Vary')];
}

/** Asks as a prefetch would. `url` is on a listed origin. */
export async function checkSample(url: string, settings: Settings): Promise<Finding[]> {
  // A query can be a signature.
  const name = withoutQuery(url);
  let answer: Answer;
  try {
    answer = await probe(url, { headers: { ...settings.prefetchFields, range: 'bytes=0-0' } });
  } catch (error) {
    return [unreachable('sample', name, error, CHECK_ORIGIN)];
  }
  const { status } = answer;
  if (status === 200 || status === 206) {
    return [cacheability(name, answer), rangeSupport(name, answer), ...variation(name, answer, settings)];
  }
  const message = `${name} answers ${status}`;
  if (status >= 300 && status < 400)
    return [warn('sample', message, 'try the URL that it leads to, on a listed origin')];
  const isRefused = status === 401 || status === 403;
  return [fail('sample', message, isRefused ? 'prefetch has no login, so use open or signed URLs' : 'check the path')];
}
