import {
  MAX_MESSAGE_BYTES,
  MAX_REPORTS_PER_BATCH,
  type ReportBatch,
  type RequestReport,
  type StreamNeed,
} from '../protocol/messages.js';

const MAX_BUFFERED = 5000;
/** A report carries no time, so an old one would be taken for where its client is now. */
const MAX_AGE_MS = 10_000;

type Batch = Pick<ReportBatch, 'requests' | 'needs'>;
type Item = { time: number } & ({ request: RequestReport } | { client: string; next: StreamNeed });

/** What the server has yet to be told, oldest first, and bounded in number and age. */
export class ReportBuffer {
  private items: Item[] = [];

  /** `now` gives milliseconds. */
  constructor(private readonly now: () => number) {}

  get isEmpty(): boolean {
    return this.items.length === 0;
  }

  addRequest(request: RequestReport): void {
    this.add({ time: this.now(), request });
  }

  addNeed(client: string, next: StreamNeed): void {
    this.add({ time: this.now(), client, next });
  }

  dropOld(): void {
    const oldest = this.now() - MAX_AGE_MS;
    this.items = this.items.filter(({ time }) => time >= oldest);
  }

  /** As much as the server takes in one message, by count and by size. */
  takeBatch(): Batch {
    const batch: Batch = { requests: [] };
    let taken = 0;
    let bytes = 0;
    for (const item of this.items) {
      if ('request' in item) {
        // The server reads a batch's needs last, where an older one would undo this request's.
        if (batch.needs) break;
        batch.requests.push(item.request);
        bytes += urlBytesIn(item.request.next);
      } else {
        batch.needs ??= [];
        batch.needs.push({ client: item.client, next: item.next });
        bytes += urlBytesIn(item.next);
      }
      if (++taken === MAX_REPORTS_PER_BATCH || bytes > MAX_MESSAGE_BYTES / 4) break;
    }
    this.items.splice(0, taken);
    return batch;
  }

  private add(item: Item): void {
    if (this.items.length >= MAX_BUFFERED) this.items.splice(0, MAX_REPORTS_PER_BATCH);
    this.items.push(item);
  }
}

function urlBytesIn(need: StreamNeed | null | undefined): number {
  let bytes = 0;
  for (const { url, manifests = [] } of need?.objects ?? []) {
    bytes += manifests.reduce((sum, manifest) => sum + manifest.length, url.length);
  }
  return bytes;
}
