import { NONE } from '../common/ids.js';
import { type Random, randomFor, randomIndex } from '../common/random.js';
import { deviceIdentity } from './input/spellings.js';
import type { MobilityTrace } from './mobility-trace.js';
import { DEFAULT_GAP_SECONDS } from './presence.js';
import type { RequestTrace } from './request-trace.js';
import { mainSpan, mendStrayTimes } from './stray-times.js';
import { TraceCursor } from './trace-cursor.js';

/** Columns by request, in the request trace's order. */
export interface JoinedRequests {
  /** Seconds on the mobility trace's clock. They never fall, and none is before its first event. */
  times: Float64Array;
  /** Indexes into the mobility trace's `clientNames`. */
  clients: Int32Array;
  /** How many requests found their own client. */
  matched: number;
  /** How the two were joined, to state beside the results. */
  notes: string[];
  warnings: string[];
}

/** No zone is further from UTC. */
const LARGEST_OFFSET = 14 * 3600;

const count = (value: number) => value.toLocaleString('en-US');

/** Gives each request a time and a client of the mobility trace: its own where both logs name it, else a drawn one. */
export function joinRequests(
  requests: RequestTrace,
  mobility: MobilityTrace,
  { seed = 1, gap = DEFAULT_GAP_SECONDS }: { seed?: number; gap?: number } = {},
): JoinedRequests {
  const own = ownClients(requests, mobility);
  const total = requests.objects.length;
  const clients = requests.clients?.map((client) => own[client] ?? NONE) ?? new Int32Array(total).fill(NONE);
  const matched = clients.reduce((sum, client) => sum + Number(client !== NONE), 0);
  const { times, note } = timesOnClock(requests, mobility, matched > 0);
  if (matched < total) {
    assignHosts(clients, times, requests.clients, new Crowd(mobility, gap, randomFor(seed, 'request clients')));
  }
  const notes = [clientNote(matched, total, Boolean(requests.clients), seed), note];
  return { times, clients, matched, notes, warnings: zoneWarnings(requests, mobility) };
}

/** The requests less those whose own time lies where the mobility trace knows nobody, with a warning if there are any. */
export function requestsWithin(requests: RequestTrace, mobility: MobilityTrace, gap: number): RequestTrace {
  const idsAgree = ownClients(requests, mobility).some((client) => client !== NONE);
  const { times, start, end, isOneClock } = compareClocks(requests, mobility, idsAgree);
  if (!isOneClock) return requests;
  const [from, to] = [times.findIndex((time) => time >= start), times.findLastIndex((time) => time <= end + gap) + 1];
  const outside = times.length - (to - from);
  if (outside === 0) return requests;
  const warning = `${count(outside)} of ${count(times.length)} requests lie outside the mobility trace, and are left out`;
  return {
    ...requests,
    objects: requests.objects.subarray(from, to),
    times: times.subarray(from, to),
    clients: requests.clients?.subarray(from, to),
    loggedSizes: requests.loggedSizes?.subarray(from, to),
    warnings: [...(requests.warnings ?? []), warning],
  };
}

/** By client of the requests: its id in the mobility trace, or NONE. */
function ownClients(requests: RequestTrace, mobility: MobilityTrace): number[] {
  const ids = new Map(mobility.clientNames.map((name, id) => [deviceIdentity(name), id]));
  return (requests.clientNames ?? []).map((name) => ids.get(deviceIdentity(name)) ?? NONE);
}

/** Two logs in local time are equally far off, and logs of different days are not joined by the clock anyway. */
function zoneWarnings(requests: RequestTrace, mobility: MobilityTrace): string[] {
  const { times, wallClock, assumesUtc } = requests;
  if (!times || !wallClock || !mobility.wallClock || Boolean(assumesUtc) === Boolean(mobility.assumesUtc)) return [];
  const { start, end } = mainSpan(mobility.times);
  if (times[0] > end + LARGEST_OFFSET || times[times.length - 1] < start - LARGEST_OFFSET) return [];
  const [local, exact] = assumesUtc ? ['request log', 'mobility trace'] : ['mobility trace', 'request log'];
  const cause = `the ${local}'s times have no zone and are read as UTC, while the ${exact}'s are exact`;
  return [`${cause}, so the two may be hours apart; give --timezone (UTC, if that is right)`];
}

function clientNote(matched: number, total: number, namesClients: boolean, seed: number): string {
  if (!namesClients) return `the requests name no clients, so each is from a present client drawn by seed ${seed}`;
  if (matched === total) return 'every request is joined to the mobility trace by its client';
  const drawn = `follows a present client drawn by seed ${seed} until that one leaves`;
  if (matched === 0) return `no client of the requests is in the mobility trace, so each ${drawn}`;
  return `${count(matched)} of ${count(total)} requests are joined by their client; each other client ${drawn}`;
}

function compareClocks(requests: RequestTrace, mobility: MobilityTrace, idsAgree: boolean) {
  const { start, end } = mainSpan(mobility.times);
  const total = requests.objects.length;
  const times = requests.times?.slice() ?? new Float64Array(total);
  mendStrayTimes(times);
  for (let row = 1; row < total; row++) times[row] = Math.max(times[row], times[row - 1]);
  const [first, last] = [times[0], times[total - 1]];

  const outside = times.reduce((sum, time) => sum + Number(time < start || time > end), 0);
  // Two logs that each count from 0 overlap by chance, unless they share their clients.
  const isOneClock = idsAgree ? first <= end && last >= start : mobility.wallClock && 2 * outside <= total;
  return { times, start, end, outside, isOneClock: Boolean(requests.times && isOneClock) };
}

function timesOnClock(requests: RequestTrace, mobility: MobilityTrace, idsAgree: boolean) {
  const { times, start, end, outside, isOneClock } = compareClocks(requests, mobility, idsAgree);
  const total = times.length;
  const [first, last] = [times[0], times[total - 1]];
  if (isOneClock) {
    const rest = `; ${count(outside)} lie outside the mobility trace, and the early ones are made at its start`;
    const note = `requests keep their own times${outside > 0 ? rest : ''}`;
    return { times: times.map((time) => Math.max(time, start)), note };
  }
  if (first === last) {
    const note = 'requests are spread evenly over the mobility trace';
    return { times: times.map((_, row) => start + ((end - start) * (row + 1)) / total), note };
  }
  const scale = (end - start) / (last - first);
  const note = `request times are moved onto the mobility trace's span, and scaled by ${Number(scale.toPrecision(3))}`;
  return { times: times.map((time) => start + (time - first) * scale), note };
}

/** Fills in the NONEs of `clients`. Each client of the request log stays with one host while that host is present. */
function assignHosts(clients: Int32Array, times: Float64Array, askers: Int32Array | undefined, crowd: Crowd): void {
  const hosts: number[] = [];
  for (let row = 0; row < clients.length; row++) {
    if (clients[row] !== NONE) continue;
    crowd.advanceTo(times[row]);
    const asker = askers?.[row] ?? NONE;
    const host = asker === NONE ? undefined : hosts[asker];
    clients[row] = host !== undefined && (crowd.has(host) || crowd.isEmpty) ? host : crowd.draw();
    if (asker !== NONE) hosts[asker] = clients[row];
  }
}

/** Who is present, as time goes on. */
class Crowd {
  private readonly present: number[] = [];
  /** By client: its index in `present`. */
  private readonly slots: Int32Array;
  private readonly cursor: TraceCursor;
  private lastToLeave = 0;

  constructor(
    trace: MobilityTrace,
    gap: number,
    private readonly random: Random,
  ) {
    this.slots = new Int32Array(trace.clientNames.length).fill(NONE);
    const enter = (client: number) => {
      if (!this.has(client)) this.slots[client] = this.present.push(client) - 1;
    };
    this.cursor = new TraceCursor(trace, gap, {
      joined: enter,
      handedOver: enter,
      left: (client) => this.leave(client),
    });
  }

  get isEmpty(): boolean {
    return this.present.length === 0;
  }

  has(client: number): boolean {
    return this.slots[client] !== NONE;
  }

  advanceTo(time: number): void {
    while (this.cursor.nextTime <= time) this.cursor.step();
  }

  /** While nobody is present, the last who was. */
  draw(): number {
    return this.isEmpty ? this.lastToLeave : this.present[randomIndex(this.random, this.present.length)];
  }

  private leave(client: number): void {
    const moved = this.present.pop() as number;
    if (moved !== client) {
      this.present[this.slots[client]] = moved;
      this.slots[moved] = this.slots[client];
    }
    this.slots[client] = NONE;
    this.lastToLeave = client;
  }
}
