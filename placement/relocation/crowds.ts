import { withRoomFor } from '../../common/arrays.js';
import { IdHeap } from '../../common/id-heap.js';
import { NONE } from '../../common/ids.js';
import type { DepartureModel } from '../../predictors/departure-model.js';
import { Prediction, type Predictor } from '../../predictors/predictor.js';
import type { Cells } from './cells.js';

/** Bounds one review. Those who must wait are first in the next. Asking where costs far more than asking when. */
const MAX_FORECASTS = { when: 10_000, where: 1000 };
const RENEWALS_PER_HORIZON = 3;

/** One trigger: everyone who is expected at a cell. */
export interface Crowd {
  destination: number;
  /** There now, and not counted as moving. */
  staying: number;
  /** People by the cell that they come from. */
  moving: Map<number, number>;
}

export const movers = ({ moving }: Crowd) => [...moving.values()].reduce((sum, people) => sum + people, 0);

export interface CrowdModels {
  where: Pick<Predictor, 'predict'>;
  when: Pick<DepartureModel, 'chanceWithin'>;
}

export interface CrowdSettings {
  /** A client counts as moving when its chance of going to one other cell is above this. */
  chance: number;
  /** The seconds within which it would go. */
  horizon: number;
}

/** Knows who is where, asks the models who is about to move, and groups them by destination. */
export class Crowds {
  /** By client; NONE for one that is absent, or is not heading anywhere. */
  private edges = new Int32Array(0);
  private targets = new Int32Array(0);
  private arrivals = new Float64Array(0);
  private readonly renewals = new IdHeap();
  private readonly prediction = new Prediction();

  constructor(
    private readonly models: CrowdModels,
    private readonly settings: CrowdSettings,
  ) {}

  isPresent(client: number): boolean {
    return client < this.edges.length && this.edges[client] !== NONE;
  }

  arrived(client: number, edge: number, time: number): void {
    this.edges = withRoomFor(this.edges, client, NONE);
    this.targets = withRoomFor(this.targets, client, NONE);
    this.arrivals = withRoomFor(this.arrivals, client);
    this.edges[client] = edge;
    this.targets[client] = NONE;
    this.arrivals[client] = time;
    this.renewals.set(client, time);
  }

  left(client: number): void {
    if (this.isPresent(client)) this.edges[client] = NONE;
    this.renewals.delete(client);
  }

  gather(cells: Cells, time: number): Crowd[] {
    this.forecast(cells, time);
    const { edges, targets } = this;
    const crowds = new Map<number, Crowd>();
    const staying = new Map<number, number>();
    const countIn = (people: Map<number, number>, cell: number) => people.set(cell, (people.get(cell) ?? 0) + 1);
    for (let client = 0; client < edges.length; client++) {
      if (edges[client] === NONE) continue;
      const here = cells.cellOf(edges[client]);
      const destination = targets[client] === NONE ? here : cells.cellOf(targets[client]);
      if (destination === here) {
        countIn(staying, here);
        continue;
      }
      const crowd = crowds.get(destination) ?? { destination, staying: 0, moving: new Map() };
      countIn(crowd.moving, here);
      crowds.set(destination, crowd);
    }
    return [...crowds.values()].map((crowd) => ({ ...crowd, staying: staying.get(crowd.destination) ?? 0 }));
  }

  private forecast(cells: Cells, time: number): void {
    const { renewals } = this;
    const { chance, horizon } = this.settings;
    const asked = { when: 0, where: 0 };
    while (renewals.lowestPriority <= time && asked.when++ < MAX_FORECASTS.when && asked.where < MAX_FORECASTS.where) {
      const client = renewals.peek();
      const leaving = this.models.when.chanceWithin(client, time, horizon);
      if (leaving > chance) asked.where++;
      this.targets[client] = leaving > chance ? this.targetOf(client, leaving, cells, time) : NONE;
      // A stay's outlook changes fastest at its start.
      const stay = time - this.arrivals[client];
      renewals.set(client, time + Math.max(1, Math.min(stay, horizon / RENEWALS_PER_HORIZON)));
    }
  }

  /** The likeliest other cell, if it is likely enough. */
  private targetOf(client: number, leaving: number, cells: Cells, time: number): number {
    const { prediction } = this;
    const here = cells.cellOf(this.edges[client]);
    prediction.clear();
    this.models.where.predict(client, this.edges[client], time, prediction);
    const shares = new Map<number, number>();
    let [target, best] = [NONE, this.settings.chance];
    for (let rank = 0; rank < prediction.count; rank++) {
      const cell = cells.cellOf(prediction.edges[rank]);
      const share = (shares.get(cell) ?? 0) + prediction.probabilities[rank];
      shares.set(cell, share);
      if (cell !== here && leaving * share > best) [target, best] = [cell, leaving * share];
    }
    return target;
  }
}
