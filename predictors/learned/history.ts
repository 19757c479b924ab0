import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { NONE } from '../../common/ids.js';
import { addTo, conditional, emptyTally, fading, type Tally, tallySchema } from './tally.js';

export const TRAIL_LENGTH = 5;

/** Rows in each table; together they bound the memory of one edge and of one client. */
const EDGE_ROWS = { plain: 32, conditional: 64 };
const CLIENT_ROWS = { plain: 24, conditional: 48 };

const VISITORS = 16;

/** How often something held, over about the last fifty times it could have. */
const rateSchema = z.object({ chances: z.number().nonnegative(), times: z.number().nonnegative() });

export type Rate = z.infer<typeof rateSchema>;

function observe(rate: Rate, held: boolean): void {
  rate.chances = 0.98 * rate.chances + 1;
  rate.times = 0.98 * rate.times + (held ? 1 : 0);
}

export const edgeHistorySchema = z.object({
  /** Where clients went from here, and where they came from. */
  exits: tallySchema,
  entries: tallySchema,
  /** Counting each client once: exits; exits given the edge before; handovers in either direction. */
  exitsByPeople: tallySchema,
  exitsByOrigin: tallySchema,
  ties: tallySchema,
  /** Exits, given the length of the stay, and given the part of the day. */
  exitsByStay: tallySchema,
  exitsByDayPart: tallySchema,
  /** Where clients were two handovers after being here. */
  twoAhead: tallySchema,
  /** Edges that share clients with this one. */
  companions: tallySchema,
  /** Arrivals, by handover or not, and distinct clients among them, as of `visitedAt`. */
  visits: z.number().nonnegative(),
  people: z.number().nonnegative(),
  visitedAt: z.number(),
  /** The latest clients to have come here. */
  visitors: z.array(z.int().nonnegative()),
  /** How often a handover out goes straight back, and how often it comes within a minute. */
  returning: rateSchema,
  passing: rateSchema,
});

export const clientHistorySchema = z.object({
  /** The current edge, then those before it. */
  trail: z.array(z.int().min(NONE)).length(TRAIL_LENGTH),
  arrivedAt: z.number(),
  /** Seconds at the edge before this one; negative if the client did not come by a handover. */
  lastStay: z.number(),
  visits: tallySchema,
  /** Hours at each edge. */
  hours: tallySchema,
  /** Its own handovers, given the edge it left; that and the one before; the part of the day. */
  exits: tallySchema,
  exitsByOrigin: tallySchema,
  visitsByDayPart: tallySchema,
  returning: rateSchema,
});

export type EdgeHistory = z.infer<typeof edgeHistorySchema>;
export type ClientHistory = z.infer<typeof clientHistorySchema>;

/** Eighths of a day. Any fixed zone serves, since only sameness matters. */
export const dayPartOf = (time: number) => ((Math.floor(time / 10_800) % 8) + 8) % 8;

/** Passing through, pausing, or settled. */
export const stayClassOf = (seconds: number) => (seconds < 60 ? 0 : seconds < 600 ? 1 : 2);

/** What has been seen of every edge and of the most recent clients. */
export class History {
  readonly edges: (EdgeHistory | undefined)[] = [];
  /** Where clients went from any edge of a floor or a group. */
  readonly zones = new Map<string, Tally>();
  readonly clients: LRUCache<number, ClientHistory>;

  constructor(
    readonly halfLife: number,
    maxClients: number,
    private readonly zonesOf: (edge: number) => readonly string[],
  ) {
    this.clients = new LRUCache({ maxSize: maxClients, sizeCalculation: () => 1 });
  }

  joined(id: number, edge: number, time: number): void {
    this.arrive(id, this.client(id, time), edge, time, NONE);
  }

  handedOver(id: number, from: number, to: number, time: number): void {
    const { halfLife } = this;
    const client = this.client(id, time);
    if (client.trail[0] !== from) this.arrive(id, client, from, time, NONE);
    const before = client.trail[1];
    const stay = Math.max(0, time - client.arrivedAt);
    const left = this.edge(from, time);
    const reached = this.edge(to, time);

    // One device that bounces all day says little about others, so some tables count each client once.
    if (addTo(client.exits, CLIENT_ROWS.conditional, conditional(from, to), time, halfLife)) {
      addTo(left.exitsByPeople, EDGE_ROWS.plain, to, time, halfLife);
      addTo(left.ties, EDGE_ROWS.plain, to, time, halfLife);
      addTo(reached.ties, EDGE_ROWS.plain, from, time, halfLife);
      this.countForZones(from, to, time);
    }
    addTo(left.exits, EDGE_ROWS.plain, to, time, halfLife);
    addTo(reached.entries, EDGE_ROWS.plain, from, time, halfLife);
    addTo(left.exitsByStay, EDGE_ROWS.conditional, conditional(stayClassOf(stay), to), time, halfLife);
    addTo(left.exitsByDayPart, EDGE_ROWS.conditional, conditional(dayPartOf(time), to), time, halfLife);
    addTo(client.hours, CLIENT_ROWS.plain, from, time, halfLife, 0.1 + stay / 3600);
    observe(left.passing, stayClassOf(stay) === 0);
    if (before !== NONE) {
      if (
        addTo(client.exitsByOrigin, CLIENT_ROWS.conditional, conditional(conditional(before, from), to), time, halfLife)
      ) {
        addTo(left.exitsByOrigin, EDGE_ROWS.conditional, conditional(before, to), time, halfLife);
        addTo(this.edge(before, time).twoAhead, EDGE_ROWS.plain, to, time, halfLife);
      }
      observe(left.returning, to === before);
      observe(client.returning, to === before);
    }
    if (!client.trail.includes(to)) this.countCompanions(client.trail, to, time);
    this.arrive(id, client, to, time, stay);
  }

  private countForZones(from: number, to: number, time: number): void {
    for (const zone of this.zonesOf(from)) {
      const exits = this.zones.get(zone) ?? emptyTally(time);
      addTo(exits, EDGE_ROWS.conditional, to, time, this.halfLife);
      this.zones.set(zone, exits);
    }
  }

  private countCompanions(trail: readonly number[], to: number, time: number): void {
    for (const [back, earlier] of trail.entries()) {
      if (earlier === NONE || trail.indexOf(earlier) < back) continue;
      addTo(this.edge(earlier, time).companions, EDGE_ROWS.plain, to, time, this.halfLife, 1 / (back + 1));
      addTo(this.edge(to, time).companions, EDGE_ROWS.plain, earlier, time, this.halfLife, 1 / (back + 1));
    }
  }

  private arrive(id: number, client: ClientHistory, edge: number, time: number, lastStay: number): void {
    const { halfLife } = this;
    const { trail } = client;
    if (trail[0] !== edge) {
      trail.copyWithin(1, 0);
      trail[0] = edge;
    }
    client.arrivedAt = time;
    client.lastStay = lastStay;
    const isFirstVisit = addTo(client.visits, CLIENT_ROWS.plain, edge, time, halfLife);
    addTo(client.visitsByDayPart, CLIENT_ROWS.conditional, conditional(dayPartOf(time), edge), time, halfLife);
    const place = this.edge(edge, time);
    const fade = fading(place.visitedAt, time, halfLife);
    place.visits = place.visits * fade + 1;
    place.people = place.people * fade + (isFirstVisit ? 1 : 0);
    if (!place.visitors.includes(id) && place.visitors.push(id) > VISITORS) place.visitors.shift();
    place.visitedAt = Math.max(place.visitedAt, time);
  }

  private edge(id: number, time: number): EdgeHistory {
    this.edges[id] ??= {
      exits: emptyTally(time),
      entries: emptyTally(time),
      exitsByPeople: emptyTally(time),
      ties: emptyTally(time),
      exitsByOrigin: emptyTally(time),
      exitsByStay: emptyTally(time),
      exitsByDayPart: emptyTally(time),
      twoAhead: emptyTally(time),
      companions: emptyTally(time),
      visits: 0,
      people: 0,
      visitedAt: time,
      visitors: [],
      returning: { chances: 0, times: 0 },
      passing: { chances: 0, times: 0 },
    };
    return this.edges[id];
  }

  private client(id: number, time: number): ClientHistory {
    let client = this.clients.get(id);
    if (!client) {
      client = {
        trail: new Array(TRAIL_LENGTH).fill(NONE),
        arrivedAt: time,
        lastStay: NONE,
        visits: emptyTally(time),
        hours: emptyTally(time),
        exits: emptyTally(time),
        exitsByOrigin: emptyTally(time),
        visitsByDayPart: emptyTally(time),
        returning: { chances: 0, times: 0 },
      };
      this.clients.set(id, client);
    }
    return client;
  }
}
