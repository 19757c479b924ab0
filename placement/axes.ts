import { admissions } from './admissions.js';
import { managers } from './managers.js';
import { routings } from './routings.js';
import { strategies } from './strategies.js';
import type { Strategy } from './strategy.js';

/** Choices that take the place of a strategy's own. */
export interface Axes {
  admission?: string;
  routing?: string;
  management?: string;
}

/** The label names each choice that was made beside the strategy. */
export function chooseStrategy(name: string, axes: Axes = {}): { label: string; strategy: Strategy } {
  const choice = strategies.choose(name);
  const admission = axes.admission === undefined ? undefined : admissions.choose(axes.admission);
  const routing = axes.routing === undefined ? undefined : routings.choose(axes.routing);
  const management = axes.management === undefined ? undefined : managers.choose(axes.management);
  const strategy = choice.create();
  return {
    label: [choice, admission, routing, management].flatMap((one) => one?.label ?? []).join(' + '),
    strategy: {
      ...strategy,
      admission: admission?.create ?? strategy.admission,
      routing: routing?.create ?? strategy.routing,
      management: management?.create ?? strategy.management,
    },
  };
}
