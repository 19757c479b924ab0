import { z } from 'zod';
import { badOption } from '../../common/errors.js';
import { strategies } from '../../placement/strategies.js';
import { nameSchema } from '../../protocol/messages.js';
import type { Scenario } from '../../replay/scenario.js';
import { mobilityGenerators } from '../../traces/generators/generators.js';
import { REPLAY_WORKLOADS, UPLOAD_HINTS } from '../messages.js';

/** By the name that the page shows. */
export type OfferedTraces = Record<
  string,
  Pick<Scenario, 'mobility' | 'aps' | 'grid' | 'edges' | 'edgePattern' | 'gap' | 'seed'>
>;

export const generatedTraces = (): OfferedTraces =>
  Object.fromEntries(mobilityGenerators.describe().map(({ name }) => [name, { mobility: name }]));

export const pieceSchema = z.strictObject({
  kind: z.enum(['trace', 'aps']),
  name: nameSchema,
  bytes: z.instanceof(Uint8Array),
});

export const secondsSchema = z.number().positive().max(86_400);

export const requestSchema = z.strictObject({
  trace: nameSchema.optional(),
  grid: z.number().min(1).max(1e7).optional(),
  hints: z.partialRecord(z.enum(UPLOAD_HINTS), z.string().min(1).max(1000)).optional(),
  workload: z.enum(REPLAY_WORKLOADS),
  strategies: z.tuple([nameSchema, nameSchema]),
});

/** A parameter of free text might be a path, so a page may set only numbers and choices from a list. */
function checkStrategy(text: string): string {
  const { name, label } = strategies.choose(text);
  const parameters = strategies.describe().find((one) => one.name === name)?.parameters ?? [];
  for (const setting of label.split(':').slice(1)) {
    const key = setting.split('=')[0];
    if (!parameters.some((one) => one.name === key && ('min' in one || one.choices)))
      throw badOption(`${name}:${key} cannot be set from a page; use roamcache replay`);
  }
  return label;
}

/** No text from the browser becomes a path: a trace is one that is offered, or else is left for the uploads. */
export function scenarioFor(request: z.infer<typeof requestSchema>, offered: OfferedTraces): Scenario {
  const { trace, grid, hints, workload } = request;
  if (trace !== undefined && !Object.hasOwn(offered, trace))
    throw badOption(`this server offers no trace "${trace}"; it has ${Object.keys(offered).join(', ')}`);
  return {
    ...(trace === undefined ? { grid, ...hints } : offered[trace]),
    workload,
    strategy: request.strategies.map(checkStrategy),
  };
}
