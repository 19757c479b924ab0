import { hash } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Fields } from '../http/fields.js';
import { ageOf, timeToLive } from '../http/freshness.js';
import { contentRange } from '../http/ranges.js';
import type { PeerKey } from '../peer-key.js';
import { Exchange, refuseStranger, sendOwn } from '../serving/exchange.js';
import { SLICE_BYTES } from '../store/entry.js';
import type { ObjectStore } from '../store/object-store.js';
import { summarise } from './summary.js';
import { answerText, COUNT_FIELD, mayPassBetweenEdges, PROOF_FIELD, questionText } from './terms.js';

/** A large summary is made anew less often, so that each peer is sent no more than this. */
const SUMMARY_BYTES_PER_SECOND = 10_000;

/** Answers nearby edges from the store alone. It never fetches and never waits for a fetch, so nothing can loop. */
export class Lender {
  private summary: { bits: Buffer; tag: string; objects: number; revision: number; keepUntil: number } | undefined;

  constructor(
    private readonly store: ObjectStore,
    private readonly peerKey: PeerKey,
  ) {}

  sendSummary(request: IncomingMessage, response: ServerResponse): void {
    const proof = this.proofFor(request, response);
    if (!proof) return;
    const { bits, tag, objects } = this.currentSummary();
    const lines = [...proof, 'etag', tag, COUNT_FIELD, String(objects)];
    if (request.headers['if-none-match'] === tag) response.writeHead(304, lines).end();
    else response.writeHead(200, [...lines, 'content-length', String(bits.length)]).end(bits);
  }

  /** Sends the slice that is named; with none, a whole body, or the first slice of one that is stored in slices. */
  async sendHeld(request: IncomingMessage, response: ServerResponse, query: URLSearchParams): Promise<void> {
    const { store } = this;
    const proof = this.proofFor(request, response);
    if (!proof) return;
    const now = Date.now();
    const first = Number(query.get('slice')) * SLICE_BYTES;
    const entry = store.match(query.get('key') ?? '', request.headers as Fields);
    const piece = entry?.pieces.get(entry.indexAt(first));
    const length = entry?.record.length ?? 0;
    const isWithin = Number.isInteger(first) && first >= 0 && first < length;
    if (
      !entry ||
      !piece ||
      !isWithin ||
      !mayPassBetweenEdges(entry.record) ||
      timeToLive(entry.record.freshness, now) <= 0
    ) {
      return sendOwn(response, 504, 'This edge holds no fresh copy.', proof);
    }
    // The slice that an asker begins with settles its version, and the origin may no longer have the rest of that one.
    if (!query.has('completing') && !entry.holds(undefined))
      return sendOwn(response, 504, 'This edge holds only a part of the file.', proof);
    const isPart = entry.record.sliced || query.has('slice');
    const last = (isPart ? Math.min(first + SLICE_BYTES, length) : length) - 1;
    // Rounded up, so that no copy grows younger by passing from edge to edge.
    const lines = [...entry.lines, ...proof, 'age', String(Math.ceil(ageOf(entry.record.freshness, now)))];
    if (isPart) lines.push('content-range', contentRange([first, last], length));
    lines.push('content-length', String(last + 1 - first));
    const [start] = entry.spanOf(piece.index);
    store.refresh(piece);
    try {
      const body = store.bodies.read(piece, first - start, last - start);
      await new Exchange(request, response, () => {}).sendBody(body, () =>
        response.writeHead(isPart ? 206 : 200, lines),
      );
    } catch {
      store.drop(piece);
      if (response.headersSent) response.destroy();
      else sendOwn(response, 504, 'The stored copy is damaged.', proof);
    }
  }

  /** Undefined for a stranger, who has then been answered. */
  private proofFor({ url = '', headers }: IncomingMessage, response: ServerResponse): string[] | undefined {
    if (this.peerKey.accepts(questionText(url), headers.authorization))
      return [PROOF_FIELD, this.peerKey.sign(answerText(url))];
    refuseStranger(response);
    return undefined;
  }

  private currentSummary() {
    const { revision } = this.store;
    const now = performance.now();
    if (this.summary && (this.summary.revision === revision || now < this.summary.keepUntil)) return this.summary;
    const hashes: number[] = [];
    for (const { pieces, record, keyHash } of this.store.entries()) {
      if (pieces.size > 0 && mayPassBetweenEdges(record)) hashes.push(keyHash);
    }
    const bits = summarise(hashes);
    const keepUntil = now + (1000 * bits.length) / SUMMARY_BYTES_PER_SECOND;
    this.summary = { bits, tag: `"${hash('sha256', bits, 'base64url')}"`, objects: hashes.length, revision, keepUntil };
    return this.summary;
  }
}
