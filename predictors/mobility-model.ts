import { z } from 'zod';
import { badOption, InputError } from '../common/errors.js';
import { Names, NONE } from '../common/ids.js';
import { RecentIds } from '../common/recent-ids.js';
import { describeIssue } from '../common/schema-issue.js';
import type { AccessPoint } from '../traces/mobility-trace.js';
import { DEFAULT_GAP_SECONDS, Presence } from '../traces/presence.js';
import { SitePlan } from '../traces/site-plan.js';
import { DepartureModel, departureStateSchema } from './departure-model.js';
import { LEARNED_DEFAULTS, LearnedPredictor, learnedStateSchema } from './learned/learned.js';
import { EDGE_SPAN } from './learned/tally.js';
import { Prediction } from './predictor.js';

const FORMAT = 'roamcache-model';
const VERSION = 1;

const placeSchema = z.object({
  name: z.string(),
  position: z.object({ x: z.number(), y: z.number() }).optional(),
  floor: z.number().optional(),
  group: z.string().optional(),
});

const settingsSchema = z.object({
  gap: z.number().positive().default(DEFAULT_GAP_SECONDS),
  halfLifeDays: z.number().positive().default(LEARNED_DEFAULTS.halfLifeDays),
  maxClients: z.int().min(1).max(1e7).default(LEARNED_DEFAULTS.maxClients),
  edges: z.array(placeSchema).max(EDGE_SPAN).default([]),
});

const snapshotSchema = z.object({
  settings: settingsSchema,
  edgeNames: z.array(z.string()).max(EDGE_SPAN),
  /** Least recently seen first. */
  clientIds: z.array(z.tuple([z.string(), z.int().min(0).max(1e7)])),
  presence: z.array(z.tuple([z.int().min(0).max(1e7), z.int().nonnegative(), z.number(), z.boolean()])),
  where: learnedStateSchema,
  when: departureStateSchema,
});

export interface MobilityModelOptions {
  /** What is known of the edges beforehand. */
  edges?: readonly AccessPoint[];
  /** Seconds after its last event at which a client counts as gone. */
  gap?: number;
  halfLifeDays?: number;
  maxClients?: number;
}

/** The models that `roam` uses, by name and on their own: where a client goes next, and how soon. Times are seconds. */
export class MobilityModel {
  private readonly settings: z.infer<typeof settingsSchema>;
  private readonly edges = new Names();
  private readonly clients: RecentIds;
  private readonly presence: Presence;
  private readonly where: LearnedPredictor;
  private readonly when: DepartureModel;

  constructor(options: MobilityModelOptions = {}) {
    const checked = settingsSchema.safeParse(options);
    if (!checked.success) throw badOption(describeIssue(checked.error));
    this.settings = checked.data;
    const plan = new SitePlan(this.settings.edges);
    for (const name of plan.edgeNames) this.edges.idOf(name);
    const placeOf = (edge: number) => plan.placeOf(this.edges.list[edge]);
    const where = new LearnedPredictor({ edgeCount: this.edges.size, placeOf }, this.settings);
    const when = new DepartureModel(this.settings);
    this.where = where;
    this.when = when;
    this.presence = new Presence(this.settings.gap, {
      joined(client, edge, time) {
        where.joined(client, edge, time);
        when.joined(client, edge, time);
      },
      handedOver(client, from, to, time) {
        where.learn(client, from, to, time);
        when.handedOver(client, from, to, time);
      },
      stayed: (client, edge, time) => when.stayed(client, edge, time),
      left: (client, edge, time) => when.left(client, edge, time),
    });
    this.clients = new RecentIds(this.settings.maxClients, (client) => {
      this.presence.forget(client);
      where.forget(client);
      when.forget(client);
    });
  }

  /** Takes what `toJSON` gave, in this or any earlier release. */
  static fromJSON(snapshot: unknown): MobilityModel {
    const refuse = (cause: string) => new InputError('ROAMCACHE_BAD_STORE', cause);
    const { format, version } = (snapshot ?? {}) as { format?: unknown; version?: unknown };
    if (format !== FORMAT) throw refuse('this is not a roamcache model');
    if (version !== VERSION) throw refuse(`the model has format ${version}; this roamcache reads up to ${VERSION}`);
    const checked = snapshotSchema.safeParse(snapshot);
    if (!checked.success) throw refuse(`the model is damaged: ${describeIssue(checked.error)}`);
    const { settings, edgeNames, clientIds, presence, where, when } = checked.data;
    const model = new MobilityModel(settings);
    for (const name of edgeNames) model.edges.idOf(name);
    model.clients.restore(clientIds);
    model.presence.restore(presence);
    model.where.restore(where);
    model.when.restore(when);
    return model;
  }

  /** A client is seen at an edge, or with null disconnects. Give events in order of time. */
  observe(client: string, edge: string | null, time: number): void {
    if (!Number.isFinite(time)) throw badOption(`a time must be a number of seconds, not ${time}`);
    if (edge !== null && this.edges.size === EDGE_SPAN && this.edges.find(edge) === NONE) {
      throw new InputError('ROAMCACHE_LIMIT_EXCEEDED', `a model holds at most ${EDGE_SPAN} edges`);
    }
    this.presence.observe(this.clients.idOf(client), edge === null ? NONE : this.edges.idOf(edge), time);
  }

  /** Where the client would go if it left at `time`, likeliest first; nowhere if it is not present. */
  predict(client: string, time: number): { edge: string; probability: number }[] {
    const id = this.clients.find(client);
    const prediction = new Prediction();
    if (this.presence.edgeOf(id) !== NONE) this.where.predict(id, this.presence.edgeOf(id), time, prediction);
    return Array.from({ length: prediction.count }, (_, rank) => ({
      edge: this.edges.list[prediction.edges[rank]],
      probability: prediction.probabilities[rank],
    }));
  }

  /** The chance of a handover in the `seconds` after `time`. */
  chanceOfLeaving(client: string, time: number, seconds: number): number {
    return this.when.chanceWithin(this.clients.find(client), time, seconds);
  }

  /** Plain data that holds the clients' names as they were given. */
  toJSON(): object {
    return {
      format: FORMAT,
      version: VERSION,
      settings: structuredClone(this.settings),
      edgeNames: [...this.edges.list],
      clientIds: this.clients.save(),
      presence: this.presence.save(),
      where: this.where.save(),
      when: this.when.save(),
    };
  }
}
