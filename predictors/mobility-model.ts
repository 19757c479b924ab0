import type { z } from 'zod';
import { badOption, InputError } from '../common/errors.js';
import { Names, NONE } from '../common/ids.js';
import { RecentIds } from '../common/recent-ids.js';
import { describeIssue } from '../common/schema-issue.js';
import type { AccessPoint } from '../traces/mobility-trace.js';
import { Presence } from '../traces/presence.js';
import { SitePlan } from '../traces/site-plan.js';
import { DepartureModel } from './departure-model.js';
import { LearnedPredictor } from './learned/learned.js';
import { EDGE_SPAN } from './learned/tally.js';
import { checkModel, type ModelParts, restoreModel, saveModel, settingsSchema } from './model-snapshot.js';
import { Prediction } from './predictor.js';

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
    const checked = checkModel(snapshot);
    const model = new MobilityModel(checked.settings);
    for (const name of checked.edgeNames) model.edges.idOf(name);
    restoreModel(model.parts, checked);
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
    return structuredClone(saveModel(this.parts, this.edges.list, this.settings));
  }

  private get parts(): ModelParts {
    return { clients: this.clients, presence: this.presence, where: this.where, when: this.when };
  }
}
