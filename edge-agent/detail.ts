import { type EdgeDetail, MAX_URL_LENGTH } from '../protocol/messages.js';
import type { Origins } from './origins.js';
import type { Entry } from './store/entry.js';
import type { ObjectStore } from './store/object-store.js';

const TOP_OBJECTS = 20;

/** The answer to the server's `inspect`. `startedAt` is on the clock of `performance.now`. */
export function edgeDetail(store: ObjectStore, origins: Origins, startedAt: number): EdgeDetail {
  const { regular, mobile } = store.sizes;
  const part = ({ count, used, capacity }: typeof regular) => ({ objects: count, bytes: used, capacity });
  return {
    uptimeSeconds: (performance.now() - startedAt) / 1000,
    residentBytes: process.memoryUsage.rss(),
    disk: store.diskState,
    regular: part(regular),
    mobile: part(mobile),
    topObjects: mostHit(store.entries()).map(({ record, pieces, hits }) => ({
      url: origins.withoutPrivateQuery(record.key).slice(0, MAX_URL_LENGTH),
      bytes: [...pieces.values()].reduce((sum, piece) => sum + piece.size, 0),
      hits,
    })),
  };
}

/** In one pass, because sorting a full store would hold up its clients. */
function mostHit(entries: Iterable<Entry>): Entry[] {
  const top: Entry[] = [];
  for (const entry of entries) {
    if (entry.pieces.size === 0 || (top.length === TOP_OBJECTS && entry.hits <= top[TOP_OBJECTS - 1].hits)) continue;
    top.splice(top.findLastIndex(({ hits }) => hits >= entry.hits) + 1, 0, entry);
    if (top.length > TOP_OBJECTS) top.pop();
  }
  return top;
}
