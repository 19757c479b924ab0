import { InputError } from '../common/errors.js';
import type { ReportBatch, RequestReport } from '../protocol/messages.js';
import { AddressBook } from '../traces/wifi/address-book.js';
import { EventFilter } from '../traces/wifi/event-filter.js';
import { clientAddresses, type WifiEvent } from '../traces/wifi/wifi-event.js';
import type { Coordinator } from './coordinator.js';
import type { Edge } from './edges.js';
import type { Database } from './store/database.js';
import type { EventLog, Sighting } from './store/event-log.js';
import type { Secrets } from './store/secrets.js';

/** An event as the HTTP API takes it: already clean, and on its own clock. */
export interface PostedEvent {
  time: number;
  client: string;
  ap: string | null;
  addresses?: string[];
}

export interface IntakeParts {
  coordinator: Coordinator;
  database: Database;
  log: EventLog;
  secrets: Secrets;
  now(): number;
}

/** The one way in for all that is said of clients. Past this point they are known only by pseudonyms. */
export class Intake {
  /** When each source last brought an event. */
  readonly heardAt = new Map<Sighting['source'], number>();
  private filter: EventFilter;
  private readonly addresses = new AddressBook();

  constructor(private readonly parts: IntakeParts) {
    this.filter = new EventFilter({ now: parts.now });
    const sql = 'SELECT address, time, client, until FROM addresses ORDER BY time';
    for (const row of parts.database.each<{ address: string; time: number; client: string; until: number | null }>(
      sql,
    )) {
      this.addresses.bind(row.address, row.client, row.time, row.until ?? undefined);
    }
  }

  /** Raw events of the network's equipment. */
  hear(events: readonly WifiEvent[], source: Sighting['source']): void {
    const { secrets, log, now } = this.parts;
    for (const raw of events) {
      const client = secrets.pseudonymOf(raw.client);
      const event = { ...raw, client, addresses: raw.addresses?.map((address) => secrets.pseudonymOf(address)) };
      // The filter holds a disconnection back for a while, but its sender is about to be told that it is stored.
      if (raw.kind === 'disconnect')
        log.addSighting({ time: now(), client, kind: 'leaving', place: raw.accessPoint ?? null, source });
      this.take(this.filter.push(event), source);
      this.heardAt.set(source, now());
    }
  }

  /** Gives how many were not older than what is known of their clients. */
  post(events: readonly PostedEvent[]): number {
    const { secrets, coordinator, now } = this.parts;
    let accepted = 0;
    for (const { ap, addresses = [], ...event } of events.toSorted((a, b) => a.time - b.time)) {
      // Believing a time still to come would run out everyone else's gap.
      const time = Math.min(event.time, now());
      const client = secrets.pseudonymOf(event.client);
      if (!coordinator.sighted({ time, client, kind: ap === null ? 'left' : 'seen', place: ap, source: 'api' }))
        continue;
      accepted++;
      this.heardAt.set('api', now());
      const hidden = clientAddresses(addresses).map((address) => secrets.pseudonymOf(address));
      this.bind({ kind: 'address', client, addresses: hidden, time });
    }
    return accepted;
  }

  report(edge: Edge, { requests, stations = [], needs = [], demand = [] }: ReportBatch): void {
    const { coordinator, now } = this.parts;
    const events = stations.map(({ kind, client, radio, connectedFor, age = 0 }) => {
      return { kind, client, radio, age: connectedFor, accessPoint: edge.name, time: now() - age };
    });
    this.hear(events, 'hostapd');
    for (const request of requests) coordinator.requested(edge, this.clientOf(request), request);
    if (requests.length > 0) this.heardAt.set('request', now());
    for (const need of needs) coordinator.needChanged(edge, this.clientOf(need), need.client, need.next);
    coordinator.management?.demanded(edge, demand, now());
  }

  /** Lets through the disconnections that no roam has followed; with `all`, those still waiting too. */
  release(all = false): void {
    this.take(all ? this.filter.drain() : this.filter.due(), 'filter');
  }

  /** After writes were lost: what is sent again must not be taken for a repeat. */
  startOver(): void {
    this.filter = new EventFilter({ now: this.parts.now });
  }

  forget(pseudonym: string): void {
    this.filter.forget(pseudonym);
    this.addresses.release(pseudonym);
    this.addresses.forget(pseudonym);
  }

  /** The Wi-Fi client behind a request. An address that the network never tied to one, as behind NAT, says nothing. */
  private clientOf({
    client,
    address = client,
    mac,
    age = 0,
  }: Pick<RequestReport, 'client' | 'address' | 'mac' | 'age'>): string {
    const { secrets, now } = this.parts;
    return this.addresses.clientAt(secrets.pseudonymOf(address), now() - age) ?? secrets.pseudonymOf(mac ?? client);
  }

  private take(events: readonly WifiEvent[], source: Sighting['source']): void {
    const { coordinator } = this.parts;
    for (const event of events) {
      const { kind, client, accessPoint = null } = event;
      if (kind === 'address') {
        this.bind(event);
        continue;
      }
      const time = Math.max(event.time, coordinator.clients.find(client)?.seenAt ?? event.time);
      const isGone = kind === 'disconnect';
      try {
        if (isGone && !coordinator.isStillAt(client, accessPoint)) continue;
        coordinator.sighted({
          time,
          client,
          kind: isGone ? 'left' : 'seen',
          place: isGone ? null : accessPoint,
          source: isGone ? 'filter' : source,
        });
      } catch (error) {
        // One access point too many must not hold up the events of the others.
        if (!(error instanceof InputError)) throw error;
      }
    }
  }

  private bind(event: WifiEvent): void {
    const { coordinator, database, now } = this.parts;
    const { client, time, until = null } = event;
    for (const address of event.addresses ?? []) {
      const holder = this.addresses.clientAt(address, time);
      this.addresses.apply({ ...event, addresses: [address] });
      const newHolder = this.addresses.clientAt(address, time);
      // Whoever was known only by this address may have been somebody else.
      if (newHolder !== holder) coordinator.clients.forget(address);
      if (newHolder !== client && holder !== client) continue;
      const sql = `INSERT INTO addresses VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET received = excluded.received,
        time = excluded.time, client = excluded.client, until = excluded.until WHERE excluded.time >= time`;
      database.write(sql, address, now(), time, client, until);
    }
  }
}
