import { InputError } from '../../common/errors.js';
import { sum } from './demand.js';

/** Whole numbers. A transition to `undefined` is absorption. */
export type State = readonly number[];
export type Transition = [to: State | undefined, rate: number];

/** The mean is found by dense elimination, whose time grows with the cube of this. */
export const MOST_STATES = 1100;
const MOST_STEPS = 2e8;
const ABSORBED = -1;

/** A continuous-time Markov chain that ends in absorption. What the start chances lack of 1 is absorbed at once. */
export class AbsorbingChain {
  private readonly start: number[] = [];
  private readonly moves: { to: number; rate: number }[][] = [];
  private readonly exitRates: number[];

  constructor(starts: readonly [State, number][], transitionsOf: (state: State) => Transition[]) {
    const indexes = new Map<string, number>();
    const states: State[] = [];
    const indexOf = (state: State) => {
      const key = state.join();
      if (!indexes.has(key)) indexes.set(key, states.push(state) - 1);
      if (states.length > MOST_STATES) throw tooLarge(`has more than ${MOST_STATES} states`);
      return indexes.get(key) as number;
    };
    for (const [state, chance] of starts) this.start[indexOf(state)] = chance;
    for (const [from, state] of states.entries()) {
      const possible = transitionsOf(state).filter(([, rate]) => rate > 0);
      const moves = possible.map(([to, rate]) => ({ to: to ? indexOf(to) : ABSORBED, rate }));
      this.moves.push(moves.filter(({ to }) => to !== from));
      this.start[from] ??= 0;
    }
    this.exitRates = this.moves.map((moves) => sum(moves.map(({ rate }) => rate)));
  }

  /**
   * −φ·Q⁻¹·1. States are folded away one by one with no subtraction (Grassmann, Taksar and Heyman, 1985),
   * so rates that are orders of magnitude apart lose no precision.
   */
  meanTime(): number {
    const count = this.moves.length;
    const [absorbed, time] = [count, count + 1];
    const rows = this.moves.map((moves) => {
      const row = new Float64Array(count + 2);
      for (const { to, rate } of moves) row[to === ABSORBED ? absorbed : to] += rate;
      row[time] = 1;
      return row;
    });
    const start = new Float64Array(count + 2);
    start.set(this.start);
    rows.push(start);
    for (let state = 0; state < count; state++) {
      const row = rows[state];
      const exitRate = row.subarray(state + 1, time).reduce((total, rate) => total + rate);
      for (const other of rows.slice(state + 1)) {
        const share = other[state] / exitRate;
        if (share > 0) for (let to = state + 1; to <= time; to++) other[to] += share * row[to];
      }
    }
    return start[time];
  }

  /** 1 − φ·e^(Qx)·1, by uniformisation (Jensen, 1953). */
  chanceAbsorbedBy(time: number): number {
    const rate = Math.max(...this.exitRates);
    const expected = rate * time;
    const jumps = Math.ceil(expected + 8 * Math.sqrt(expected) + 20);
    if (jumps * sum(this.moves.map((moves) => moves.length)) > MOST_STEPS) throw tooLarge('takes too many steps');
    let chances = this.start;
    let [surviving, logWeight] = [0, -expected];
    for (let jump = 0; jump <= jumps; jump++) {
      surviving += Math.exp(logWeight) * sum(chances);
      logWeight += Math.log(expected / (jump + 1));
      const next = chances.map((chance, state) => chance * (1 - this.exitRates[state] / rate));
      for (const [from, moves] of this.moves.entries()) {
        for (const move of moves) if (move.to !== ABSORBED) next[move.to] += (chances[from] * move.rate) / rate;
      }
      chances = next;
    }
    return 1 - surviving;
  }
}

function tooLarge(cause: string): InputError {
  return new InputError('ROAMCACHE_LIMIT_EXCEEDED', `the survival model ${cause}`);
}
