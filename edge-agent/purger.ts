import type { PurgeOrder } from '../protocol/messages.js';
import type { Fetcher } from './fetching/fetcher.js';
import { withoutQuery } from './media/urls.js';
import type { Settings } from './options.js';
import type { Resource } from './origins.js';
import type { ObjectStore } from './store/object-store.js';

/** Drops responses for the server or for the agent's own purge path. Each method gives how many went. */
export class Purger {
  constructor(
    private readonly settings: Settings,
    private readonly fetcher: Fetcher,
    private readonly store: ObjectStore,
  ) {}

  obey(order: PurgeOrder): Promise<number> {
    const [kind, text] = 'url' in order ? (['url', order.url] as const) : (['prefix', order.prefix] as const);
    const { origins, logger } = this.settings;
    const resources = origins.forName(text);
    if (resources.length === 0) logger.warn({ url: withoutQuery(text) }, 'a purge names no listed origin');
    return this.purge(kind, resources);
  }

  async purge(kind: 'url' | 'prefix', resources: readonly Resource[]): Promise<number> {
    const { settings, fetcher, store } = this;
    let purged = 0;
    for (const { key } of resources) purged += kind === 'url' ? fetcher.invalidate(key) : fetcher.invalidatePrefix(key);
    // Once answered, a purge must outlast a crash.
    await store.settled();
    settings.logger.info({ kind, purged }, 'purged');
    return purged;
  }
}
