import { DepartureModel } from '../../predictors/departure-model.js';
import { LEARNED_DEFAULTS, LearnedPredictor } from '../../predictors/learned/learned.js';
import type { Manager, ManagerContext } from '../manager.js';
import { cellPerBuilding, cellPerEdge } from './cells.js';
import { type CrowdSettings, Crowds, movers } from './crowds.js';
import { type RelocationSettings, Relocator } from './relocator.js';

/** Once a review has done this much of `Relocator.work`, the remaining crowds wait for the next. */
const MAX_WORK = 50_000;
/** As many as a server knows: a client whose stay is forgotten would never count as moving. */
const MAX_CLIENTS = 200_000;

export interface ScoreSettings extends CrowdSettings, RelocationSettings {
  period: number;
  /** The fewest arrivals that trigger a relocation. */
  crowd: number;
  /** The least seconds between two relocations to one cell. */
  rest: number;
  cell: 'edge' | 'building';
}

/** SCORE (Fonseca, 2015): before a crowd reaches a cell, fills its caches with what the crowd and its hosts ask for. */
export class ScoreManager implements Manager {
  readonly period: number;
  private readonly crowds: Crowds;
  private readonly relocator: Relocator;
  /** Only the models that nobody else teaches. */
  private readonly own: { where?: LearnedPredictor; when?: DepartureModel } = {};
  private readonly servedAt = new Map<number, number>();

  constructor(
    private readonly context: ManagerContext,
    private readonly settings: ScoreSettings,
  ) {
    let { where, when } = context.models;
    if (!where) where = this.own.where = new LearnedPredictor(context);
    if (!when) when = this.own.when = new DepartureModel({ ...LEARNED_DEFAULTS, maxClients: MAX_CLIENTS });
    this.period = settings.period;
    this.crowds = new Crowds({ where, when }, settings);
    this.relocator = new Relocator(context.view, context.control, settings);
  }

  demanded(edge: number, object: number, size: number, count: number, time: number): void {
    this.relocator.demanded(edge, object, size, count, time);
  }

  joined(client: number, edge: number, time: number): void {
    this.own.where?.joined(client, edge, time);
    this.own.when?.joined(client, edge, time);
    this.crowds.arrived(client, edge, time);
  }

  handedOver(client: number, from: number, to: number, time: number): void {
    this.own.where?.learn(client, from, to, time);
    this.own.when?.handedOver(client, from, to, time);
    this.crowds.arrived(client, to, time);
  }

  stayed(client: number, edge: number, time: number): void {
    this.own.when?.stayed(client, edge, time);
    // A client restored from a saved model is present without having arrived.
    if (!this.crowds.isPresent(client)) this.crowds.arrived(client, edge, time);
  }

  left(client: number, edge: number, time: number): void {
    this.own.when?.left(client, edge, time);
    this.crowds.left(client);
  }

  forget(client: number): void {
    this.own.where?.forget(client);
    this.own.when?.forget(client);
    this.crowds.left(client);
  }

  review(time: number): void {
    const { relocator, settings } = this;
    const cells = settings.cell === 'building' ? cellPerBuilding(this.context) : cellPerEdge;
    relocator.age(time);
    const due = this.crowds
      .gather(cells, time)
      .map((crowd) => ({ crowd, people: movers(crowd), waited: time - this.lastServed(crowd.destination) }))
      .filter(({ people, waited }) => people >= settings.crowd && waited >= settings.rest)
      // Large crowds go first, but a small one's turn comes.
      .sort((a, b) => b.people * b.waited - a.people * a.waited || b.people - a.people);
    const enough = relocator.work + MAX_WORK;
    for (const { crowd } of due) {
      if (relocator.work >= enough) break;
      relocator.relocate(crowd, cells, time);
      this.servedAt.set(crowd.destination, time);
    }
  }

  private lastServed(cell: number): number {
    return this.servedAt.get(cell) ?? Number.NEGATIVE_INFINITY;
  }
}
