import type { Logger } from 'pino';
import { messageOf } from '../../common/errors.js';
import type { NearbyOrder } from '../../protocol/messages.js';
import { dispatcher, wasIdleConnection } from '../fetching/upstream.js';
import { contentLength, type Fields, type ResponseHead, responseHead } from '../http/fields.js';
import type { PeerKey } from '../peer-key.js';
import { keyHash, MAX_SUMMARY_BYTES, mayHold } from './summary.js';
import { answerText, COUNT_FIELD, PROOF_FIELD, questionText, SUMMARY_PATH } from './terms.js';

const REFRESH_MS = 2000;
/** A client may be waiting, and the origin is always there to ask. */
const SILENCE_MS = 1000;
const WHOLE_ANSWER_MS = 4000;
const REST_AFTER_FAILURE_MS = 10_000;

export interface Peer {
  readonly url: string;
  summary?: { bits: Buffer; tag: string | undefined; objects: number };
  isRefreshing: boolean;
  /** Set while it is failing: it is left alone until then. */
  restUntil?: number;
}

export interface PeerAnswer {
  head: ResponseHead;
  /** Undefined where the head was declined. */
  chunks?: Buffer[];
}

/** The agents that may be asked before the origin, nearest first, each with a recent summary of what it holds. */
export class NearbyPeers {
  private peers: Peer[] = [];
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;
  private readonly connections = dispatcher(SILENCE_MS);

  constructor(
    private readonly peerKey: PeerKey,
    private readonly logger: Logger,
  ) {}

  /** The peers whose summaries are in hand, and the objects that those stand for. */
  get known(): { peers: number; objects: number } {
    const summaries = this.peers.flatMap(({ summary }) => summary ?? []);
    return { peers: summaries.length, objects: summaries.reduce((sum, { objects }) => sum + objects, 0) };
  }

  order({ peers }: NearbyOrder, ownUrl: string): void {
    if (this.isClosed) return;
    const urls = new Set(peers.flatMap(({ url }) => (/^https?:/.test(url) && URL.parse(url)?.origin) || []));
    urls.delete(ownUrl);
    this.peers = [...urls].map((url) => this.peers.find((peer) => peer.url === url) ?? { url, isRefreshing: false });
    const refreshAll = () => {
      for (const peer of this.peers) void this.refresh(peer);
    };
    this.timer ??= setInterval(refreshAll, REFRESH_MS).unref();
    refreshAll();
  }

  likelyHolders(key: string): Peer[] {
    const hash = keyHash(key);
    return this.peers.filter(({ summary }) => summary && mayHold(summary.bits, hash));
  }

  /** A whole answer that an agent has vouched for. Anything else gives undefined, and the peer a rest. */
  async ask(
    peer: Peer,
    target: string,
    fields: Fields,
    wants: (head: ResponseHead, length: number) => boolean,
  ): Promise<PeerAnswer | undefined> {
    const headers = { ...fields, authorization: this.peerKey.sign(questionText(target)) };
    const signal = AbortSignal.timeout(WHOLE_ANSWER_MS);
    const send = () => this.connections.request({ origin: peer.url, path: target, method: 'GET', headers, signal });
    try {
      const answer = await send().catch((error) => (wasIdleConnection(error) ? send() : Promise.reject(error)));
      const head = responseHead(answer.statusCode, answer.headers);
      const isAgent = this.peerKey.accepts(answerText(target), head.fields[PROOF_FIELD]);
      const length = contentLength(head.fields);
      delete head.fields[PROOF_FIELD];
      if (isAgent && length !== undefined && wants(head, length)) return { head, chunks: await answer.body.toArray() };
      void answer.body.dump().catch(() => {});
      if (!isAgent) throw new Error(`its answer, ${head.status}, is not that of an agent of this server`);
      return { head };
    } catch (error) {
      if (peer.restUntil === undefined && !this.isClosed) {
        this.logger.warn(
          { peer: peer.url, cause: messageOf(error) },
          'a nearby edge failed, and is left alone for a while',
        );
      }
      peer.summary = undefined;
      peer.restUntil = performance.now() + REST_AFTER_FAILURE_MS;
      return undefined;
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearInterval(this.timer);
    await this.connections.destroy();
  }

  private async refresh(peer: Peer): Promise<void> {
    if (peer.isRefreshing || performance.now() < (peer.restUntil ?? 0)) return;
    peer.isRefreshing = true;
    const isSummary = ({ status }: ResponseHead, length: number) =>
      status === 200 && length > 0 && length <= MAX_SUMMARY_BYTES;
    const answer = await this.ask(peer, SUMMARY_PATH, { 'if-none-match': peer.summary?.tag }, isSummary);
    peer.isRefreshing = false;
    if (!answer?.chunks) return;
    const { etag: tag, [COUNT_FIELD]: objects } = answer.head.fields;
    peer.summary = { bits: Buffer.concat(answer.chunks), tag, objects: Number(objects) || 0 };
    peer.restUntil = undefined;
  }
}
