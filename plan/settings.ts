import { z } from 'zod';
import { badOption } from '../common/errors.js';
import { parseCapacity } from '../common/quantities.js';
import { firstFault, number, quantity, section } from '../common/schema-parts.js';
import type { Scenario } from '../replay/scenario.js';
import type { InputHints } from '../traces/input/hints.js';

/** Storage is shared out in so many equal steps, so no plan has more caches. */
export const STEPS = 500;

function parseBudget(given: string | number): number {
  const isSize = /\d\s*[a-z]*b$/i.test(String(given).trim());
  const bytes = isSize ? parseCapacity(given, '').amount : 0;
  if (bytes < STEPS) throw badOption(`must be the storage for all caches together, such as 500GB, not "${given}"`);
  return bytes;
}

const settingsSchema = section({
  budget: quantity(parseBudget),
  caches: number(1, STEPS, true).optional(),
  edgesOnly: z.boolean().default(false),
  uplinkCost: number(0, 1000).prefault(1),
  learn: number(0.05, 0.95).prefault(0.5),
  preloadChance: number(0.01, 1).prefault(0.5),
});

export type PlanSettings = z.output<typeof settingsSchema>;

type InputKey = 'mobility' | 'requests' | 'aps' | 'grid' | 'edges' | 'edgePattern' | 'gap' | 'seed' | 'objectSize';

/** The inputs are given as in a scenario. */
export type PlanOptions = z.input<typeof settingsSchema> & Pick<Scenario, InputKey> & InputHints;

/** `nameOf` says how the user wrote a key. */
export function splitOptions(options: PlanOptions, nameOf = (key: string) => key) {
  const { budget, caches, edgesOnly, uplinkCost, learn, preloadChance, ...inputs } = options;
  if (!inputs.mobility) throw badOption('a plan needs a Wi-Fi log');
  if (budget === undefined) throw badOption(`a plan needs ${nameOf('budget')}: the storage in all, such as 500GB`);
  const checked = settingsSchema.safeParse({ budget, caches, edgesOnly, uplinkCost, learn, preloadChance });
  if (checked.success) return { settings: checked.data, inputs };
  const { path, cause } = firstFault(checked.error);
  throw badOption(`${nameOf(String(path[0]))} ${cause}`);
}
