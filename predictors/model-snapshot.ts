import { z } from 'zod';
import { InputError } from '../common/errors.js';
import type { RecentIds } from '../common/recent-ids.js';
import { describeIssue } from '../common/schema-issue.js';
import { DEFAULT_GAP_SECONDS, type Presence } from '../traces/presence.js';
import { type DepartureModel, departureStateSchema } from './departure-model.js';
import { LEARNED_DEFAULTS, type LearnedPredictor, learnedStateSchema } from './learned/learned.js';
import { EDGE_SPAN } from './learned/tally.js';

const FORMAT = 'roamcache-model';
const VERSION = 1;

const placeSchema = z.object({
  name: z.string(),
  position: z.object({ x: z.number(), y: z.number() }).optional(),
  floor: z.number().optional(),
  group: z.string().optional(),
});

export const settingsSchema = z.object({
  gap: z.number().positive().default(DEFAULT_GAP_SECONDS),
  halfLifeDays: z.number().positive().default(LEARNED_DEFAULTS.halfLifeDays),
  maxClients: z.int().min(1).max(1e7).default(LEARNED_DEFAULTS.maxClients),
  edges: z.array(placeSchema).max(EDGE_SPAN).default([]),
});

const snapshotSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  settings: settingsSchema,
  edgeNames: z.array(z.string()).max(EDGE_SPAN),
  /** Least recently seen first. */
  clientIds: z.array(z.tuple([z.string(), z.int().min(0).max(1e7)])),
  presence: z.array(z.tuple([z.int().min(0).max(1e7), z.int().nonnegative(), z.number(), z.boolean()])),
  where: learnedStateSchema,
  when: departureStateSchema,
});

export type ModelSnapshot = z.output<typeof snapshotSchema>;

/** The learned state of a driver, all under the same client and edge ids. */
export interface ModelParts {
  clients: Pick<RecentIds, 'save' | 'restore'>;
  presence: Presence;
  where: LearnedPredictor;
  when: DepartureModel;
}

/** It shares its parts with the live model, so write it out or copy it at once. */
export function saveModel(
  parts: ModelParts,
  edgeNames: readonly string[],
  settings: z.input<typeof settingsSchema>,
): z.input<typeof snapshotSchema> {
  return {
    format: FORMAT,
    version: VERSION,
    settings,
    edgeNames: [...edgeNames],
    clientIds: parts.clients.save(),
    presence: parts.presence.save(),
    where: parts.where.save(),
    when: parts.when.save(),
  };
}

export function checkModel(saved: unknown): ModelSnapshot {
  const refuse = (cause: string) => new InputError('ROAMCACHE_BAD_STORE', cause);
  const { format, version } = (saved ?? {}) as { format?: unknown; version?: unknown };
  if (format !== FORMAT) throw refuse('this is not a roamcache model');
  if (version !== VERSION) throw refuse(`the model has format ${version}; this roamcache reads up to ${VERSION}`);
  const checked = snapshotSchema.safeParse(saved);
  if (!checked.success) throw refuse(`the model is damaged: ${describeIssue(checked.error)}`);
  return checked.data;
}

/** Into parts that have learned nothing, and whose edges have the snapshot's ids. */
export function restoreModel(parts: ModelParts, snapshot: ModelSnapshot): void {
  parts.clients.restore(snapshot.clientIds);
  parts.presence.restore(snapshot.presence);
  parts.where.restore(snapshot.where);
  parts.when.restore(snapshot.when);
}
