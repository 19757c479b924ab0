import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { NONE } from '../common/ids.js';
import type { PresenceListener } from '../traces/presence.js';
import { dayPartOf } from './learned/history.js';
import { fading } from './learned/tally.js';
import { savedWeightsSchema, Weights } from './learned/weights.js';

const LEARNING_RATE = 0.1;
/** Time at an edge is taken in bands that double, from 0-8 s up to some hours. */
const FIRST_BAND_SECONDS = 8;
const STAY_BANDS = 12;
/** Silence since the last event is told apart only from minutes up, so that a log's polling beat is not learned. */
const FIRST_SILENCE_SECONDS = 256;
const SILENCE_BANDS = 5;
/** A disconnection this shortly before the next association is part of the handover. */
const RECONNECT_SECONDS = 30;
/** Before any training, a stay is as likely to end in each band as in the next. */
const PRIOR_CHANCE_PER_BAND = 0.1;

const PHASES = ['early', 'middle', 'late'];
const PER_PHASE = ['bias', 'edge', 'client', 'clientHere', 'cameByHandover', 'lastStay', 'bounced', 'restless'];
const numbered = (name: string, count: number) => Array.from({ length: count }, (_, index) => `${name}${index}`);
const NAMES = [
  ...numbered('stay', STAY_BANDS),
  ...numbered('silence', SILENCE_BANDS),
  ...numbered('dayPart', 8),
  ...PHASES.flatMap((phase) => PER_PHASE.map((name) => `${phase}.${name}`)),
];
const [SILENCE, DAY_PART, PHASE] = ['silence0', 'dayPart0', 'early.bias'].map((name) => NAMES.indexOf(name));
const INPUT_COUNT = 3 + PER_PHASE.length;
const PLACES_PER_CLIENT = 12;

/** Per phase of a stay, the handovers seen and the number that an average stay would have brought, as of `at`. */
const recordSchema = z.object({ at: z.number(), counts: z.array(z.number().nonnegative()).length(2 * PHASES.length) });

const staySchema = z.object({
  edge: z.int().nonnegative(),
  origin: z.int().min(NONE),
  arrivedAt: z.number(),
  /** The client's latest event, up to which its stay has been learned. */
  seenAt: z.number(),
  present: z.boolean(),
  /** Seconds at the edge before; negative if it did not come by a handover. */
  lastStay: z.number(),
  bounced: z.boolean(),
  /** Handovers in the last few minutes, as of `arrivedAt`. */
  restlessness: z.number().nonnegative(),
  record: recordSchema,
  /** For its latest edges, the current one last. */
  places: z.array(z.tuple([z.int().nonnegative(), recordSchema])).min(1),
});

export const departureStateSchema = z.object({
  weights: savedWeightsSchema,
  bands: z.array(z.tuple([z.number().positive(), z.number().positive()])).length(STAY_BANDS),
  edges: z.array(z.tuple([z.int().nonnegative(), recordSchema])),
  clients: z.array(z.tuple([z.int().nonnegative(), staySchema])),
});

export type DepartureState = z.infer<typeof departureStateSchema>;
type StayRecord = z.infer<typeof recordSchema>;
type Stay = z.infer<typeof staySchema>;

const emptyRecord = (time: number): StayRecord => ({ at: time, counts: new Array(2 * PHASES.length).fill(0) });

/** The tiny excess puts a time that lies on a boundary, but for rounding, into the band it opens. */
const bandOf = (seconds: number, first: number, bands: number) =>
  Math.min(bands - 1, 32 - Math.clz32(Math.min(2 ** 30, Math.max(0, seconds + 1e-4) / first)));

const endOfBand = (band: number, first: number, bands: number) =>
  band === bands - 1 ? Number.POSITIVE_INFINITY : first * 2 ** band;

const phaseOf = (band: number) => (band < 4 ? 0 : band < 7 ? 1 : 2);

/** How much more often than average, as a logarithm that stays near 0 until there is evidence. */
const proneness = (record: StayRecord | undefined, phase: number) =>
  record ? Math.log((record.counts[2 * phase] + 1) / (record.counts[2 * phase + 1] + 1)) : 0;

/**
 * When a client will leave: a proportional-hazards model (Cox, 1972) with a rate that is constant within bands
 * of time, trained online. A stay that ends without a handover counts as time survived.
 */
export class DepartureModel implements PresenceListener {
  /** The time until which the latest `rate` holds, if nothing happens to the client. */
  validUntil = 0;
  private readonly weights = new Weights(NAMES, LEARNING_RATE);
  /** Everyone's handovers and seconds in each band: the baseline that the weights correct. */
  private bands = Array.from({ length: STAY_BANDS }, (_, band): [number, number] => [
    1,
    (FIRST_BAND_SECONDS * 2 ** band) / PRIOR_CHANCE_PER_BAND,
  ]);
  private readonly edges: (StayRecord | undefined)[] = [];
  private readonly clients: LRUCache<number, Stay>;
  private readonly halfLife: number;
  private readonly indexes = new Int32Array(INPUT_COUNT);
  private readonly inputs = new Float64Array(INPUT_COUNT);
  private band = 0;

  constructor({ halfLifeDays, maxClients }: { halfLifeDays: number; maxClients: number }) {
    this.halfLife = halfLifeDays * 86_400;
    this.clients = new LRUCache({ maxSize: maxClients, sizeCalculation: () => 1 });
  }

  /** Handovers a second. Teaches nothing. */
  rate(client: number, time: number): number {
    const stay = this.clients.peek(client);
    this.validUntil = Number.POSITIVE_INFINITY;
    return stay?.present ? this.evaluate(stay, time) : 0;
  }

  /** The chance of a handover within so many seconds, if no other event comes first. */
  chanceWithin(client: number, time: number, seconds: number): number {
    let hazard = 0;
    for (let at = time; at < time + seconds; at = this.validUntil) {
      hazard += this.rate(client, at) * (Math.min(this.validUntil, time + seconds) - at);
    }
    return 1 - Math.exp(-hazard);
  }

  joined(client: number, edge: number, time: number): void {
    this.begin(client, edge, time, false);
  }

  stayed(client: number, _edge: number, time: number): void {
    const stay = this.clients.get(client);
    if (stay?.present) this.learn(stay, time, false);
  }

  left(client: number, edge: number, time: number): void {
    this.stayed(client, edge, time);
    const stay = this.clients.peek(client);
    if (stay) stay.present = false;
  }

  handedOver(client: number, _from: number, to: number, time: number): void {
    const stay = this.clients.get(client);
    const isContinuous = stay !== undefined && (stay.present || time - stay.seenAt <= RECONNECT_SECONDS);
    if (isContinuous) this.learn(stay, time, true);
    this.begin(client, to, time, isContinuous);
  }

  forget(client: number): void {
    this.clients.delete(client);
  }

  /** The state itself, and not a copy. */
  save(): DepartureState {
    return {
      weights: this.weights.save(),
      bands: this.bands,
      edges: this.edges.flatMap((record, id): DepartureState['edges'] => (record ? [[id, record]] : [])),
      clients: [...this.clients.entries()].reverse(),
    };
  }

  restore({ weights, bands, edges, clients }: DepartureState): void {
    this.weights.restore(weights);
    this.bands = bands;
    for (const [id, record] of edges) this.edges[id] = record;
    for (const [id, stay] of clients) this.clients.set(id, stay);
  }

  private begin(client: number, edge: number, time: number, byHandover: boolean): void {
    const last = this.clients.get(client);
    const before = byHandover ? last : undefined;
    const places = last?.places ?? [];
    const known = places.findIndex(([place]) => place === edge);
    if (places.push(known < 0 ? [edge, emptyRecord(time)] : places.splice(known, 1)[0]) > PLACES_PER_CLIENT)
      places.shift();
    this.clients.set(client, {
      edge,
      origin: before?.edge ?? NONE,
      arrivedAt: time,
      seenAt: time,
      present: true,
      lastStay: before ? Math.max(0, time - before.arrivedAt) : NONE,
      bounced: before?.origin === edge,
      restlessness: before ? 1 + before.restlessness * fading(before.arrivedAt, time, 120) : 0,
      record: last?.record ?? emptyRecord(time),
      places,
    });
  }

  /** Learns each band lived through since the last event; a handover falls in the last of them. */
  private learn(stay: Stay, time: number, endsInHandover: boolean): void {
    const { indexes, inputs } = this;
    this.edges[stay.edge] ??= emptyRecord(time);
    const records = [this.edges[stay.edge] as StayRecord, stay.record, stay.places[stay.places.length - 1][1]];
    for (let at = stay.seenAt, isLast = false; !isLast; at = this.validUntil) {
      const rate = this.evaluate(stay, at);
      isLast = time <= this.validUntil;
      const seconds = Math.max(0, Math.min(time, this.validUntil) - at);
      const handovers = isLast && endsInHandover ? 1 : 0;
      const error = Math.min(3, rate * seconds) - handovers;
      for (let input = 0; input < INPUT_COUNT; input++) this.weights.descend(indexes[input], error * inputs[input]);

      const baseline = this.bands[this.band];
      const phase = phaseOf(this.band);
      for (const record of records) {
        const fade = fading(record.at, time, this.halfLife);
        if (fade < 1) for (let index = 0; index < record.counts.length; index++) record.counts[index] *= fade;
        record.at = Math.max(record.at, time);
        record.counts[2 * phase] += handovers;
        record.counts[2 * phase + 1] += (seconds * baseline[0]) / baseline[1];
      }
      baseline[0] += handovers;
      baseline[1] += seconds;
    }
    stay.seenAt = Math.max(stay.seenAt, time);
  }

  private evaluate(stay: Stay, time: number): number {
    const { indexes, inputs } = this;
    const band = bandOf(time - stay.arrivedAt, FIRST_BAND_SECONDS, STAY_BANDS);
    const silence = bandOf(time - stay.seenAt, FIRST_SILENCE_SECONDS, SILENCE_BANDS);
    const phase = phaseOf(band);
    this.band = band;
    this.validUntil = Math.min(
      stay.arrivedAt + endOfBand(band, FIRST_BAND_SECONDS, STAY_BANDS),
      stay.seenAt + endOfBand(silence, FIRST_SILENCE_SECONDS, SILENCE_BANDS),
    );
    indexes[0] = band;
    indexes[1] = SILENCE + silence;
    indexes[2] = DAY_PART + dayPartOf(time);
    for (let input = 3; input < INPUT_COUNT; input++) indexes[input] = PHASE + phase * PER_PHASE.length + input - 3;
    inputs.fill(1, 0, 4);
    inputs[4] = proneness(this.edges[stay.edge], phase);
    inputs[5] = proneness(stay.record, phase);
    inputs[6] = proneness(stay.places[stay.places.length - 1][1], phase);
    inputs[7] = stay.lastStay < 0 ? 0 : 1;
    inputs[8] = stay.lastStay < 0 ? 0 : Math.log1p(stay.lastStay) / 2 - 2;
    inputs[9] = stay.bounced ? 1 : 0;
    inputs[10] = Math.log1p(stay.restlessness);
    let score = 0;
    for (let input = 0; input < INPUT_COUNT; input++) score += this.weights.values[indexes[input]] * inputs[input];
    return (this.bands[band][0] / this.bands[band][1]) * Math.exp(Math.min(8, score));
  }
}
