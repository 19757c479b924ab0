import { z } from 'zod';
import { NONE } from '../../common/ids.js';
import { definePredictor, type Prediction, type Predictor, type PredictorContext } from '../predictor.js';
import { Atlas } from './atlas.js';
import { Evidence } from './evidence.js';
import { INPUTS, type Input } from './features.js';
import { clientHistorySchema, edgeHistorySchema, History } from './history.js';
import { Logit } from './logit.js';
import { tallySchema } from './tally.js';
import { savedWeightsSchema } from './weights.js';

export const learnedStateSchema = z.object({
  weights: savedWeightsSchema,
  edges: z.array(z.tuple([z.int().nonnegative(), edgeHistorySchema])),
  zones: z.array(z.tuple([z.string(), tallySchema])),
  /** Least recently seen first. */
  clients: z.array(z.tuple([z.int().nonnegative(), clientHistorySchema])),
});

export type LearnedState = z.infer<typeof learnedStateSchema>;

export interface LearnedSettings {
  halfLifeDays: number;
  maxClients: number;
  without?: Input;
}

export const LEARNED_DEFAULTS = { halfLifeDays: 14, maxClients: 100_000 };

/** Remembers what it sees, gathers the evidence for each likely edge, and learns how much each kind is worth. */
export class LearnedPredictor implements Predictor {
  private readonly history: History;
  private readonly atlas: Atlas;
  private readonly evidence: Evidence;
  private readonly logit = new Logit();
  private readonly evaluated = { client: NONE, edge: NONE, time: 0 };

  constructor(context: PredictorContext, { halfLifeDays, maxClients, without }: LearnedSettings = LEARNED_DEFAULTS) {
    const uses = Object.fromEntries(INPUTS.map((input) => [input, input !== without])) as Record<Input, boolean>;
    this.atlas = new Atlas(context);
    this.history = new History(halfLifeDays * 86_400, maxClients, (edge) => this.atlas.place(edge).zones);
    this.evidence = new Evidence(this.history, this.atlas, uses);
  }

  joined(client: number, edge: number, time: number): void {
    this.atlas.place(edge);
    this.history.joined(client, edge, time);
    this.evaluated.client = NONE;
  }

  predict(client: number, edge: number, time: number, prediction: Prediction): void {
    const { candidates } = this.evidence;
    // Asked where anyone goes, the weights would answer for a newcomer, who is seldom typical.
    const exits = client === NONE ? this.history.edges[edge]?.exits : undefined;
    if (exits?.keys.length) {
      for (const [index, to] of exits.keys.entries()) prediction.add(to, exits.counts[index] / (exits.total + 1));
      return;
    }
    this.evaluate(client, edge, time);
    for (let row = 1; row < candidates.rows; row++)
      prediction.add(candidates.edges[row], this.logit.probabilities[row]);
  }

  learn(client: number, from: number, to: number, time: number): void {
    this.evaluate(client, from, time);
    this.logit.train(this.evidence.candidates, to);
    this.atlas.place(to);
    this.history.handedOver(client, from, to, time);
    this.evaluated.client = NONE;
  }

  forget(client: number): void {
    this.history.clients.delete(client);
    this.evaluated.client = NONE;
  }

  placesChanged(): void {
    this.atlas.redraw();
    this.evaluated.client = NONE;
  }

  /** The state itself, and not a copy. */
  save(): LearnedState {
    const { edges, zones, clients } = this.history;
    return {
      weights: this.logit.weights.save(),
      edges: edges.flatMap((edge, id): LearnedState['edges'] => (edge ? [[id, edge]] : [])),
      zones: [...zones],
      clients: [...clients.entries()].reverse(),
    };
  }

  /** Into a predictor that has learned nothing, whose ids mean what they did at saving. */
  restore({ weights, edges, zones, clients }: LearnedState): void {
    this.logit.weights.restore(weights);
    for (const [id, edge] of edges) {
      this.atlas.place(id);
      this.history.edges[id] = edge;
    }
    for (const [zone, exits] of zones) this.history.zones.set(zone, exits);
    for (const [id, client] of clients) this.history.clients.set(id, client);
  }

  /** Learning a handover that has just been predicted repeats no work. */
  private evaluate(client: number, edge: number, time: number): void {
    const { evidence, evaluated } = this;
    if (client !== NONE && evaluated.client === client && evaluated.edge === edge && evaluated.time === time) return;
    evaluated.client = client;
    evaluated.edge = edge;
    evaluated.time = time;
    evidence.gather(client, edge, time);
    this.logit.evaluate(evidence.candidates, evidence.stayClass, evidence.exitsSeen);
  }
}

export const learned = definePredictor({
  name: 'learned',
  summary: "weighs everyone's and this client's history, ping-pong, recency, time of day and the lie of the place",
  parameters: {
    halflife: {
      summary: 'days in which a count halves',
      default: LEARNED_DEFAULTS.halfLifeDays,
      min: 0.001,
      max: 3650,
    },
    clients: { summary: 'clients remembered', default: LEARNED_DEFAULTS.maxClients, min: 1, max: 1e7, integer: true },
    without: { summary: 'an input to leave out', default: 'nothing', choices: ['nothing', ...INPUTS] },
  },
  create: (context, { halflife, clients, without }) =>
    new LearnedPredictor(context, {
      halfLifeDays: halflife,
      maxClients: clients,
      without: INPUTS.find((input) => input === without),
    }),
});
