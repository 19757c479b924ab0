import { z } from 'zod';
import { badOption, type InputError } from '../common/errors.js';
import { type Capacity, parseBitRate, parseBytes, parseCapacity, parseSeconds } from '../common/quantities.js';
import { countParameter, definer, Registry } from '../common/registry.js';
import { describeIssue } from '../common/schema-issue.js';
import {
  firstFault,
  type KeyPath,
  number,
  oneOrMore,
  quantity,
  scalar,
  section,
  text,
} from '../common/schema-parts.js';
import { inputHintShape } from '../traces/input/hints.js';
import { DEFAULT_GAP_SECONDS } from '../traces/presence.js';
import type { WarmUp } from './metrics/metrics.js';
import { MAX_NODES } from './topology/topology.js';

export const SCENARIO_VERSION = 1;

const seconds = quantity(parseSeconds);
const positiveSeconds = seconds.refine((value) => value >= 0.001, 'must be at least 1ms');

/** `tree:levels=4`, or the same as a mapping: `{name: tree, levels: 4}`. */
const choice = z.union(
  [
    text,
    z
      .object({ name: text })
      .catchall(scalar)
      .transform(({ name, ...values }) => [name, ...Object.entries(values).map((pair) => pair.join('='))].join(':')),
  ],
  'must be a name, or a mapping of a name and its parameters',
);

/** One of a few words, in any letter case. */
function oneOf<const Word extends string>(...words: [Word, ...Word[]]) {
  const cause = `must be ${words.join(' or ')}`;
  return z.string(cause).toLowerCase().pipe(z.enum(words, cause));
}

const link = (delay: string, bandwidth: string) =>
  section({ delay: seconds.prefault(delay), bandwidth: quantity(parseBitRate).prefault(bandwidth) });

const warmUpRules = new Registry('warm-up', [
  definer<WarmUp, void>()({
    name: 'stable',
    summary: 'until the caches are full and their hit ratios steady',
    parameters: {
      share: { summary: 'the share of caches that must be', default: 1, min: 0, max: 1 },
      limit: countParameter('the most seconds to wait', 12_000, 1e9),
    },
    create: (_, steady) => ({ requests: 0, seconds: 0, steady }),
  }),
]);

/** A bare number counts requests; with a unit it is a time. */
function parseWarmUp(given: string | number): WarmUp {
  if (warmUpRules.has(String(given))) return warmUpRules.choose(String(given)).create();
  if (/^\d+$/.test(String(given))) return { requests: Number(given), seconds: 0 };
  if (/[a-z]$/i.test(String(given))) return { requests: 0, seconds: parseSeconds(given, '') };
  throw badOption(`must be a number of requests (1000) or a time (10min), not "${given}"`);
}

const sizeOrNone = (given: string | number, what: string): Capacity =>
  String(given) === '0' ? { amount: 0, unit: 'objects' } : parseCapacity(given, what);

const nodeSettings = section({
  admission: choice.optional(),
  cacheSize: quantity(sizeOrNone).optional(),
  volatility: number(0, 256, true).optional(),
  system: scalar.transform(String).optional(),
});

const scenarioSchema = section({
  version: z
    .literal([SCENARIO_VERSION, `${SCENARIO_VERSION}`], `this roamcache reads scenario version ${SCENARIO_VERSION}`)
    .optional(),
  description: z.string('must be text').optional(),
  mobility: oneOrMore(text).optional(),
  aps: text.optional(),
  grid: number(0.001, 1e7).optional(),
  loop: section({
    clients: number(1, 100_000, true),
    tracks: number(1, 100_000, true).optional(),
    duration: positiveSeconds,
    speed: number(0.001, 10_000).prefault(1),
  }).optional(),
  edges: text.optional(),
  edgePattern: text.optional(),
  requests: oneOrMore(text).optional(),
  ...inputHintShape,
  workload: choice.optional(),
  friends: choice.optional(),
  segment: positiveSeconds.prefault(4),
  objectSize: quantity(parseBytes).prefault('100kB'),
  topology: choice.optional(),
  origins: number(1, MAX_NODES, true).optional(),
  originAt: oneOf('behind', 'inside').default('behind'),
  requesters: number(1, MAX_NODES, true).optional(),
  nodes: z.record(z.string(), nodeSettings, 'must be a mapping from tiers or nodes to their settings').optional(),
  links: section({
    access: link('2ms', '100Mbit/s').prefault({}),
    internal: oneOrMore(link('0.5ms', '10Gbit/s')).prefault({}),
    origin: link('20ms', '10Gbit/s').prefault({}),
  }).prefault({}),
  mode: oneOf('timed', 'instant').optional(),
  gap: positiveSeconds.prefault(DEFAULT_GAP_SECONDS),
  outage: seconds.prefault('100ms'),
  warning: seconds.prefault(0),
  warmup: quantity(parseWarmUp).prefault(0),
  duration: positiveSeconds.optional(),
  prefill: oneOf('none', 'random').default('none'),
  measure: oneOf('usual', 'traffic').default('usual'),
  effortOf: oneOrMore(number(0, Number.MAX_SAFE_INTEGER, true), ',').optional(),
  seed: number(0, 2 ** 32 - 1, true).prefault(1),
  strategy: oneOrMore(choice, ',').optional(),
  admission: oneOrMore(choice, ',').optional(),
  routing: oneOrMore(choice, ',').optional(),
  management: oneOrMore(choice, ',').optional(),
  eviction: oneOrMore(choice, ',').prefault('lru'),
  cacheSize: oneOrMore(quantity(parseCapacity), ',').optional(),
});

/** An experiment as plain data, as a scenario file holds it. */
export type Scenario = z.input<typeof scenarioSchema>;

export type CheckedScenario = z.output<typeof scenarioSchema>;

/** `locate` may word the error better, knowing the flag or the line that a key came from. */
export function checkScenario(
  scenario: unknown,
  locate?: (path: KeyPath, cause: string) => InputError | undefined,
): CheckedScenario {
  const checked = scenarioSchema.safeParse(scenario);
  if (checked.success) return checked.data;
  const { path, cause } = firstFault(checked.error);
  throw locate?.(path, cause) ?? badOption(describeIssue(checked.error));
}
