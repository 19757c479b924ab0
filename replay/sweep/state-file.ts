import { createHash } from 'node:crypto';
import { appendFileSync, closeSync, createReadStream, fstatSync, openSync, readSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { InputError, systemCause } from '../../common/errors.js';
import { programVersion } from '../../common/package-path.js';
import { checkScenario } from '../scenario.js';
import { type Digests, differenceBetween, withAbsolutePaths } from './inputs.js';
import type { Success, Task } from './task.js';

const FORMAT = 'roamcache-sweep';
const STATE_VERSION = 1;
const OPENING = `{"format":"${FORMAT}",`;

interface Entry {
  run: string;
  inputs: Digests;
  outcome: Success;
}

/** Spelling does not count: `4`, `4s` and the default are one value. */
function keyOf({ scenario, run }: Task): string {
  const meaning = JSON.stringify([checkScenario(withAbsolutePaths(scenario)), run]);
  return createHash('sha256').update(meaning).digest('hex');
}

function parsed(line: string) {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

/** The runs finished so far: a heading, then one JSON line for each, appended as it ends. */
export class StateFile {
  private readonly entries = new Map<string, Entry>();

  private constructor(
    private readonly file: string,
    private readonly descriptor: number,
  ) {}

  /** Makes the file if there is none. One that cannot be used is refused and left as it is. */
  static async open(file: string): Promise<StateFile> {
    let state: StateFile | undefined;
    try {
      state = new StateFile(file, openSync(file, 'a+'));
      await state.load();
      return state;
    } catch (error) {
      state?.close();
      throw error instanceof InputError ? error : new InputError('ROAMCACHE_BAD_STORE', systemCause(error), { file });
    }
  }

  /** What an earlier sweep got for the task, if that holds all that is now asked for. */
  recall(task: Task, inputs: Digests): Success | undefined {
    const entry = this.entries.get(keyOf(task));
    if (!entry) return undefined;
    const difference = differenceBetween(entry.inputs, inputs);
    if (difference) throw this.refusal(`its runs were made from other input: ${difference}`);
    const { caches, ...result } = entry.outcome.result;
    if ((task.perCache && !caches) || (task.flows && task.scenario.mobility && !entry.outcome.flows)) return undefined;
    return task.perCache ? entry.outcome : { ...entry.outcome, result };
  }

  record(task: Task, inputs: Digests, outcome: Success): void {
    // The line break comes first, which sets a line apart from one that a crash cut short.
    appendFileSync(this.descriptor, `\n${JSON.stringify({ run: keyOf(task), inputs, outcome } satisfies Entry)}`);
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private async load(): Promise<void> {
    const roamcache = programVersion();
    if (fstatSync(this.descriptor).size === 0) {
      appendFileSync(this.descriptor, JSON.stringify({ format: FORMAT, version: STATE_VERSION, roamcache }));
      return;
    }
    const opening = Buffer.alloc(OPENING.length);
    readSync(this.descriptor, opening, 0, opening.length, 0);
    if (opening.toString() !== OPENING) throw this.refusal("this is not a sweep's state file");
    let heading: { version?: number; roamcache?: string } | undefined;
    for await (const line of createInterface({ input: createReadStream(this.file) })) {
      const content = parsed(line);
      if (content?.inputs && content.outcome?.result) this.entries.set(content.run, content);
      heading ??= content ?? {};
    }
    if (heading?.version !== STATE_VERSION)
      throw this.refusal(`it has state version ${heading?.version}, and this roamcache reads ${STATE_VERSION}`);
    if (heading.roamcache !== roamcache)
      throw this.refusal(`its runs were made by roamcache ${heading.roamcache}, and this is ${roamcache}`);
  }

  private refusal(cause: string): InputError {
    return new InputError('ROAMCACHE_BAD_STORE', `${cause}; name another file to begin afresh`, { file: this.file });
  }
}
