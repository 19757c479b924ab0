import { AbsorbingChain, type State, type Transition } from './absorbing-chain.js';
import { sum } from './demand.js';

/** How long an item lasts under SEL and PRT when each item has subscribers of its own (Sourlas, 2013, §5.4). */
export interface SurvivalSettings {
  /** C. */
  slots: number;
  /** λb: publications a second. */
  publishRate: number;
  /** λc: subscribers a second, for each item and node. */
  arrivalRate: number;
  /** μc: one over a subscriber's mean stay. */
  leaveRate: number;
  /** Whether a request moves an item to the top. True by default. */
  regenerates?: boolean;
}

function ratesOf({ publishRate, arrivalRate, leaveRate, regenerates = true }: SurvivalSettings) {
  const unwanted = Math.exp(-arrivalRate / leaveRate);
  const wanted = -Math.expm1(-arrivalRate / leaveRate);
  return {
    unwanted,
    wanted,
    push: publishRate * wanted,
    regeneration: regenerates ? arrivalRate : 0,
    degradation: (arrivalRate * unwanted) / wanted,
  };
}

function binomialChance(trials: number, successes: number, chance: number, otherwise: number): number {
  let ways = 1;
  for (let taken = 1; taken <= successes; taken++) ways *= (trials - successes + taken) / taken;
  return ways * chance ** successes * otherwise ** (trials - successes);
}

const oneTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

/** By Little's law, since the full caches hold from C to V·C different items (Eq. 5.1). */
export function survivalBounds({ slots, publishRate }: SurvivalSettings, nodes: number): [number, number] {
  return [slots / publishRate, (nodes * slots) / publishRate];
}

/** ψ: the chances that 0 to C cached items have a subscriber, if one without comes alive at `revivalRate`. */
function aliveDistribution(settings: SurvivalSettings, revivalRate: number): number[] {
  const { slots } = settings;
  const { push, degradation } = ratesOf(settings);
  // In logarithms, since the products overflow when subscribers are many.
  const logs = [0];
  for (const alive of oneTo(slots)) {
    logs.push(logs[alive - 1] + Math.log(((slots - alive + 1) * revivalRate + push) / (alive * degradation)));
  }
  const largest = Math.max(...logs);
  const weights = logs.map((log) => Math.exp(log - largest));
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/**
 * One node. A state is the number of items with a subscriber, and the tracked item's slot from the top (Eq. 5.2).
 * The thesis starts from a binomial number of such items. That is close to what a new item finds, the stationary
 * number, only with regeneration; the stationary start gives exactly C / λb.
 */
export function fullChain(settings: SurvivalSettings, start: 'stationary' | 'binomial' = 'stationary'): AbsorbingChain {
  const { slots } = settings;
  const { wanted, unwanted, push, regeneration, degradation } = ratesOf(settings);
  const found = aliveDistribution(settings, regeneration);
  const chanceOf = (alive: number) =>
    start === 'binomial'
      ? binomialChance(slots - 1, alive - 1, wanted, unwanted)
      : found[alive - 1] + (alive === slots ? found[slots] : 0);
  return new AbsorbingChain(
    oneTo(slots).map((alive) => [[alive, 1], wanted * chanceOf(alive)]),
    ([alive, slot]) => [
      [slot === slots ? undefined : [Math.min(alive + 1, slots), slot + 1], push],
      [[slot <= alive ? alive : alive + 1, 1], regeneration],
      [[alive, slot + 1], (alive - slot) * regeneration],
      [[alive + 1, slot + 1], (slots - Math.max(alive, slot)) * regeneration],
      [[alive + 1, slot], (slot - alive - 1) * regeneration],
      [[alive - 1, slots], slot <= alive ? degradation : 0],
      [[alive - 1, slot - 1], Math.min(alive, slot - 1) * degradation],
      [[alive - 1, slot], (alive - slot) * degradation],
    ],
  );
}

/** One cache, with the number of items that have a subscriber taken as stationary (Eq. 5.4). */
class ReducedCache {
  /** By slot: the chance that the item in it has a subscriber, and how many above it have one. */
  readonly aliveChance: number[];
  private readonly aliveAbove: number[];
  private readonly rates: ReturnType<typeof ratesOf>;
  private readonly slots: number;

  constructor(settings: SurvivalSettings) {
    this.slots = settings.slots;
    this.rates = ratesOf(settings);
    const chances = aliveDistribution(settings, settings.arrivalRate);
    this.aliveChance = chances.map((_, slot) => sum(chances.slice(slot)));
    this.aliveAbove = chances.map((_, slot) => sum(this.aliveChance.slice(1, Math.max(1, slot))));
  }

  /** The slots that an item can move to, with their rates. Slot 0 is outside. */
  movesFrom(slot: number, insertionRate: number): [slot: number, rate: number][] {
    const { regeneration, degradation } = this.rates;
    return [
      [this.below(slot), (this.slots - slot) * regeneration + insertionRate],
      [1, regeneration],
      [this.slots, this.aliveChance[slot] * degradation],
      [slot - 1, this.aliveAbove[slot] * degradation],
    ];
  }

  below(slot: number): number {
    return slot === this.slots ? 0 : slot + 1;
  }
}

export function reducedChain(settings: SurvivalSettings): AbsorbingChain {
  const cache = new ReducedCache(settings);
  const { wanted, push } = ratesOf(settings);
  return new AbsorbingChain([[[1], wanted]], ([slot]) =>
    cache.movesFrom(slot, push).map(([to, rate]) => [to === 0 ? undefined : [to], rate]),
  );
}

/**
 * Several nodes (§5.4.3). The nodes are alike, so a state need not say which holds what: it lists the slots of the
 * item's copies in order. That leaves (C+V choose V) − 1 states of the thesis's (C+1)^V.
 */
export function networkChain(settings: SurvivalSettings, nodes: number, request: 'sub' | 'fld'): AbsorbingChain {
  const { slots, publishRate, arrivalRate } = settings;
  const cache = new ReducedCache(settings);
  const { wanted, unwanted } = ratesOf(settings);
  const stateOf = (copies: number[]) => {
    const held = copies.filter((slot) => slot > 0).sort((a, b) => a - b);
    return held.length > 0 ? held : undefined;
  };
  const transitionsOf = (state: State): Transition[] => {
    const copies = state.length;
    const othersElsewhere = Math.floor((slots * (nodes - copies)) / copies);
    const copyInRate = othersElsewhere * arrivalRate * (request === 'fld' ? 1 : 1 - unwanted ** copies);
    const hiddenChance = request === 'fld' ? 0 : state.reduce((all, slot) => all * (1 - cache.aliveChance[slot]), 1);
    const transitions: Transition[] = [[stateOf([...state, 1]), (nodes - copies) * arrivalRate * (1 - hiddenChance)]];
    for (const [holder, slot] of state.entries()) {
      for (const [to, rate] of cache.movesFrom(slot, copyInRate))
        transitions.push([stateOf(state.with(holder, to)), rate]);
    }
    // A publication pushes the item down at any set of its holders at once. Holders with equal slots count as one group.
    let pushes: [number[], number][] = [[[], publishRate]];
    for (const slot of new Set(state)) {
      const group = state.filter((other) => other === slot);
      pushes = pushes.flatMap(([before, rate]) =>
        [0, ...oneTo(group.length)].map((pushed): [number[], number] => [
          [...before, ...group.map((_, index) => (index < pushed ? cache.below(slot) : slot))],
          rate * binomialChance(group.length, pushed, wanted, unwanted),
        ]),
      );
    }
    return [...transitions, ...pushes.map(([after, rate]): Transition => [stateOf(after), rate])];
  };
  return new AbsorbingChain(
    oneTo(nodes).map((copies) => [new Array(copies).fill(1), binomialChance(nodes, copies, wanted, unwanted)]),
    transitionsOf,
  );
}

export function networkStateCount(slots: number, nodes: number): number {
  return Math.round(binomialChance(slots + nodes, nodes, 1, 1)) - 1;
}
