import { rename, rm, writeFile } from 'node:fs/promises';
import { z } from 'zod';
import { unreadableFile } from '../common/errors.js';
import { describeIssue } from '../common/schema-issue.js';
import { readDocument } from '../traces/input/document.js';
import { badFile } from '../traces/input/faults.js';
import { MAX_PRELOAD_OBJECTS } from './preload-lists.js';

export const PLAN_VERSION = 1;
const MAX_FILE_BYTES = 256e6;

/** The part of a plan that is acted on. People may edit it, and the rest is for them to read. */
const planFileSchema = z.object({
  version: z.literal(PLAN_VERSION, `this roamcache reads plan version ${PLAN_VERSION}`),
  caches: z.array(
    z.object({
      place: z.string().min(1),
      preload: z.array(z.object({ name: z.string().min(1) })).max(MAX_PRELOAD_OBJECTS),
    }),
  ),
});

export type PlanFile = z.output<typeof planFileSchema>;

export async function readPlan(file: string): Promise<PlanFile> {
  const text = await readDocument(file, MAX_FILE_BYTES);
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch {
    throw badFile('not JSON; write a plan with "roamcache plan --out FILE"', file);
  }
  const checked = planFileSchema.safeParse(document);
  if (!checked.success) throw badFile(describeIssue(checked.error), file);
  return checked.data;
}

/** A failure leaves any earlier plan as it was. */
export async function writePlan(file: string, plan: PlanFile): Promise<void> {
  const draft = `${file}.${process.pid}.tmp`;
  try {
    await writeFile(draft, `${JSON.stringify(plan, null, 2)}\n`);
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    throw unreadableFile(file, error);
  }
}
