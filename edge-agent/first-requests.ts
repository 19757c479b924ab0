import type { ServerResponse } from 'node:http';
import { LRUCache } from 'lru-cache';
import type { Arrival, EdgeTotals } from '../protocol/messages.js';
import { parseByteRange } from './media/byte-ranges.js';
import { asksFor } from './media/rendition.js';
import type { MediaRequest } from './media/stream-follower.js';

const MAX_VISITS_WEIGHT = 8_000_000;
/** About what a remembered request takes beside its URL. */
const REQUEST_WEIGHT = 200;
const REMEMBERED_REQUESTS = 6;
/** The server's word of a move usually follows the request that revealed it within this time. */
const USUAL_NOTICE_MS = 2000;
const LATEST_NOTICE_MS = 30_000;

interface TimedRequest extends Pick<MediaRequest, 'url' | 'range'> {
  isSegment: boolean;
  startedAt: number;
  /** Set once its last byte has been sent, unless the answer was an error. */
  milliseconds?: number;
  isFirst: boolean;
}

interface Visit {
  /** Oldest first. */
  requests: TimedRequest[];
  /** The server has told of the client's arrival, and its first request is yet to come. */
  isAwaited: boolean;
}

/**
 * Times each streaming client's first segment request after a handover to this edge. That request may be what told
 * the server of the move, so every client's last few are timed in case one turns out to have been the first.
 */
export class FirstRequests {
  private readonly visits = new LRUCache<string, Visit>({
    maxSize: MAX_VISITS_WEIGHT,
    sizeCalculation: ({ requests }) =>
      requests.reduce((sum, { url }) => sum + url.length + REQUEST_WEIGHT, REQUEST_WEIGHT),
  });

  constructor(private readonly totals: EdgeTotals) {}

  /** A GET begins. One for a stream that this edge has yet to learn of is not known to be for a segment. */
  began({ client, url, range }: MediaRequest, isSegment: boolean, response: ServerResponse): void {
    const { requests = [], isAwaited = false } = this.visits.get(client) ?? {};
    const startedAt = performance.now();
    const isFirst = isAwaited && isSegment;
    // Of a burst, only the beginning can hold a first request.
    if (!isFirst && requests.length === REMEMBERED_REQUESTS && startedAt - requests[0].startedAt < USUAL_NOTICE_MS)
      return;
    const request: TimedRequest = { url, range, isSegment, startedAt, isFirst };
    this.visits.set(client, {
      requests: [...requests, request].slice(-REMEMBERED_REQUESTS),
      isAwaited: isAwaited && !isFirst,
    });
    response.once('finish', () => {
      // Node also finishes an answer whose last write failed or was cancelled.
      const { socket } = response.req;
      if (socket.destroyed || socket.errored || response.statusCode >= 400) return;
      request.milliseconds = performance.now() - startedAt;
      if (request.isFirst) this.count(request);
    });
  }

  /** Says whether the client's first request came before this word of it. */
  arrived({ client, need }: Arrival): boolean {
    const now = performance.now();
    const { requests = [] } = this.visits.get(client) ?? {};
    const isNeeded = ({ url, range }: TimedRequest) => {
      const asked = { url, range: parseByteRange(range?.slice('bytes='.length)) };
      return need.objects.some((object) => asksFor(asked, object));
    };
    // A player that changes rendition as it moves asks for something else than its last edge foresaw.
    const beginsVisit = ({ isSegment, startedAt }: TimedRequest) =>
      isSegment &&
      now - startedAt < USUAL_NOTICE_MS &&
      !requests.some(
        (one) => one.isSegment && one.startedAt < startedAt && startedAt - one.startedAt < 1000 * need.interval,
      );
    const first = requests.find(
      (request) =>
        !request.isFirst && now - request.startedAt < LATEST_NOTICE_MS && (isNeeded(request) || beginsVisit(request)),
    );
    this.visits.set(client, { requests, isAwaited: first === undefined });
    if (!first) return false;
    first.isFirst = true;
    this.count(first);
    return true;
  }

  private count({ milliseconds }: TimedRequest): void {
    if (milliseconds === undefined) return;
    this.totals.firstRequests++;
    this.totals.firstRequestMilliseconds += milliseconds;
  }
}
