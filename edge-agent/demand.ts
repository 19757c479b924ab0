import { type DemandReport, MAX_MESSAGE_BYTES, MAX_REPORTS_PER_BATCH, MAX_URL_LENGTH } from '../protocol/messages.js';
import type { RangeSpec } from './http/ranges.js';
import type { Settings } from './options.js';
import type { Entry } from './store/entry.js';

/** While the server is away, objects past these bounds go uncounted. */
const MAX_OBJECTS = 20_000;
const MAX_URL_BYTES = 4_000_000;

/** How often each storable on-demand object has been asked for since the last batch. It knows no client. */
export class Demand {
  private isWanted = false;
  private readonly counts = new Map<string, DemandReport>();
  private urlBytes = 0;

  constructor(private readonly settings: Pick<Settings, 'origins' | 'prefetchFields'>) {}

  get hasNews(): boolean {
    return this.counts.size > 0;
  }

  monitor(isWanted: boolean): void {
    this.isWanted = isWanted;
    while (!isWanted && this.hasNews) this.take();
  }

  /** A client's GET was answered from `entry`, whether or not admission kept it. */
  count(entry: Entry, ranges?: readonly RangeSpec[]): void {
    if (!this.isWanted) return;
    // The key, since a parameter that is left out of it may well tell who asked.
    const { key: url, status, length, manifest, realTime } = entry.record;
    if (status !== 200 || length === undefined || manifest || realTime) return;
    // A file that is read in ranges counts once for each reader, not once for each range.
    if (ranges && !ranges.some((range) => 'first' in range && range.first === 0)) return;
    const { origins, prefetchFields } = this.settings;
    // No order could fetch a variant that takes this client's own fields.
    if (!entry.isSelectedBy(prefetchFields)) return;
    const known = this.counts.get(url);
    if (known) known.count++;
    else if (this.hasRoomFor(url) && !origins.isPrivate(url)) {
      this.counts.set(url, { url, bytes: length, count: 1 });
      this.urlBytes += url.length;
    }
  }

  /** As much as one batch may carry, oldest first. */
  take(): DemandReport[] | undefined {
    const taken: DemandReport[] = [];
    const leastLeft = this.urlBytes - MAX_MESSAGE_BYTES / 8;
    for (const report of this.counts.values()) {
      if (taken.length === MAX_REPORTS_PER_BATCH || this.urlBytes < leastLeft) break;
      taken.push(report);
      this.counts.delete(report.url);
      this.urlBytes -= report.url.length;
    }
    return taken.length > 0 ? taken : undefined;
  }

  private hasRoomFor({ length }: string): boolean {
    return length <= MAX_URL_LENGTH && this.counts.size < MAX_OBJECTS && this.urlBytes + length <= MAX_URL_BYTES;
  }
}
