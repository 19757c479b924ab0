import {
  MAX_MESSAGE_BYTES,
  MAX_REPORTS_PER_BATCH,
  type ReportBatch,
  type RequestReport,
  type StationReport,
} from '../protocol/messages.js';

const MAX_REPORTS = 50_000;
const MAX_URL_BYTES = 64_000_000;
const MAX_AGE_MS = 3_600_000;
/** A need carries no age, so the server would prefetch for an old one as if it were new. */
const MAX_NEED_AGE_MS = 10_000;
/** The order in which the server reads the lists of one batch. */
const LISTS = ['stations', 'requests', 'needs'] as const;

export type NeedReport = NonNullable<ReportBatch['needs']>[number];
export type EdgeState = Pick<ReportBatch, 'totals' | 'congested' | 'demand'>;
export type Report =
  | { list: 'stations'; report: StationReport }
  | { list: 'requests'; report: RequestReport }
  | { list: 'needs'; report: NeedReport };
type Item = Report & { time: number; urlBytes: number };

/**
 * What the server has yet to acknowledge, oldest first. Reports wait, within bounds, until they are sealed into a
 * numbered batch. That is never changed or dropped, because the server may have stored it already.
 */
export class Backlog {
  /** Reports that never reached the server. */
  dropped = 0;
  /** Reports that are waiting or sealed. */
  size = 0;
  private urlBytes = 0;
  private waiting: Item[] = [];
  /** Where `waiting` begins: shifting a long array at every report would copy it each time. */
  private first = 0;
  private readonly sealed = new Map<number, { items: Item[]; state: EdgeState }>();
  private lastSequence = 0;

  /** `now` gives milliseconds on a clock that never steps. */
  constructor(private readonly now: () => number) {}

  get hasWaiting(): boolean {
    return this.first < this.waiting.length;
  }

  get hasFullBatch(): boolean {
    return this.waiting.length - this.first >= MAX_REPORTS_PER_BATCH;
  }

  /** The numbers of the sealed batches, rising. */
  get unacknowledged(): number[] {
    return [...this.sealed.keys()];
  }

  add(report: Report): void {
    // Spelt out, like the requests in `message`: this runs at every hit, and V8 is slow to add to a spread.
    const item = { list: report.list, report: report.report, time: this.now(), urlBytes: urlBytesIn(report) } as Item;
    this.waiting.push(item);
    this.size++;
    this.urlBytes += item.urlBytes;
    this.trim(item.time);
  }

  /** Drops the oldest waiting reports that are beyond the bounds. */
  trim(now = this.now()): void {
    const oldest = now - MAX_AGE_MS;
    while (this.hasWaiting) {
      if (this.size <= MAX_REPORTS && this.urlBytes <= MAX_URL_BYTES && this.waiting[this.first].time >= oldest) break;
      this.discount(this.waiting[this.first++]);
      this.dropped++;
    }
    if (2 * this.first > this.waiting.length || (this.first > 0 && !this.hasWaiting)) {
      this.waiting = this.waiting.slice(this.first);
      this.first = 0;
    }
  }

  /** Makes a batch of as much as the server takes in one message, and gives its number. */
  seal(state: EdgeState): number {
    const items: Item[] = [];
    const oldestNeed = this.now() - MAX_NEED_AGE_MS;
    let bytes = 0;
    let rank = 0;
    while (this.hasWaiting && items.length < MAX_REPORTS_PER_BATCH && bytes <= MAX_MESSAGE_BYTES / 4) {
      const item = this.waiting[this.first];
      // In this batch it would be read before something that happened earlier.
      if (LISTS.indexOf(item.list) < rank) break;
      this.first++;
      if (item.list === 'needs' && item.time < oldestNeed) {
        this.discount(item);
        continue;
      }
      items.push(item);
      bytes += item.urlBytes;
      rank = LISTS.indexOf(item.list);
    }
    this.sealed.set(++this.lastSequence, { items, state });
    return this.lastSequence;
  }

  /** A sealed batch, with its ages as of now. */
  message(sequence: number): ReportBatch {
    const sealed = this.sealed.get(sequence);
    if (!sealed) throw new Error(`batch ${sequence} is not in the backlog`);
    const batch: ReportBatch = { sequence, requests: [], ...sealed.state };
    const now = this.now();
    for (const item of sealed.items) {
      const age = Math.round(now - item.time) / 1000;
      if (item.list === 'requests') {
        const { client, address, mac, held, next } = item.report;
        batch.requests.push({ client, address, mac, held, next, age });
      } else if (item.list === 'needs') batch.needs = [...(batch.needs ?? []), item.report];
      else batch.stations = [...(batch.stations ?? []), { ...item.report, age }];
    }
    return batch;
  }

  acknowledge(sequence: number): void {
    for (const item of this.sealed.get(sequence)?.items ?? []) this.discount(item);
    this.sealed.delete(sequence);
  }

  private discount({ urlBytes }: Item): void {
    this.size--;
    this.urlBytes -= urlBytes;
  }
}

function urlBytesIn({ list, report }: Report): number {
  if (list === 'stations' || !report.next) return 0;
  let bytes = 0;
  for (const { url, manifests = [] } of report.next.objects) {
    bytes += manifests.reduce((sum, manifest) => sum + manifest.length, url.length);
  }
  return bytes;
}
