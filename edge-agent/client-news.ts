import { isIP } from 'node:net';
import { LRUCache } from 'lru-cache';
import type { StreamNeed } from '../protocol/messages.js';
import type { Settings } from './options.js';
import type { Reporter } from './reporter.js';
import type { Standby } from './standby.js';
import { watchHostapd } from './wifi/hostapd.js';
import { NeighbourTable } from './wifi/neighbour-table.js';

const MAX_REMEMBERED_SESSIONS = 20_000;

/** Who made a request. `client` is its CMCD session id, else its address. */
export interface Caller {
  client: string;
  address?: string;
}

/** All that the agent learns of its clients, from their requests and from the access point, on its way to the server. */
export class ClientNews {
  /** Where each session last asked from: the server names an arriving client without its address. */
  private readonly addresses = new LRUCache<string, string>({ max: MAX_REMEMBERED_SESSIONS });
  private neighbours: NeighbourTable | undefined;
  private hostapd: { close(): Promise<void> } | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly reporter: Reporter,
    private readonly standby: Standby,
  ) {}

  watchNetwork(): void {
    const { neighbourTable, hostapd, edge, logger } = this.settings;
    if (neighbourTable) this.neighbours = new NeighbourTable({ logger });
    this.hostapd = watchHostapd({
      sockets: hostapd,
      accessPoint: edge,
      logger,
      onEvent: ({ kind, client, radio, age }) => {
        if (kind === 'address') return;
        this.reporter.add({ list: 'stations', report: { kind, client, radio, connectedFor: age } });
      },
    });
  }

  requested(caller: Caller, held: boolean, next: StreamNeed | null | undefined): void {
    if (caller.address !== caller.client) this.addresses.set(caller.client, caller.address);
    const { client, address, mac } = this.identify(caller);
    this.reporter.add({ list: 'requests', report: { client, address, mac, held, next } });
    if (next) this.standby.advanced(next);
  }

  /** Tells of a need that has changed without a request; null where the stream has ended. */
  needChanged(caller: Caller, next: StreamNeed | null | undefined): void {
    if (next === undefined) return;
    this.reporter.add({ list: 'needs', report: { ...this.identify(caller), next } });
    if (next) this.standby.advanced(next);
  }

  async close(): Promise<void> {
    this.neighbours?.close();
    await this.hostapd?.close();
  }

  private identify({ client, address = isIP(client) ? client : this.addresses.get(client) }: Caller) {
    return { client, address, mac: address === undefined ? undefined : this.neighbours?.macOf(address) };
  }
}
