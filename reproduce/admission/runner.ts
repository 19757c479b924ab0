import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../common/package-path.js';
import { type RunResult, replay } from '../../replay/replay.js';
import type { Scenario } from '../../replay/scenario.js';
import { readScenario } from '../../replay/scenario-file.js';
import type { Finding, StudyOptions } from '../study.js';

const scenarios = packagePath('scenarios');

/** Plays the bundled scenario files with changes, for one study. A run that is asked for twice is played once. */
export class Runner {
  readonly quick: boolean;
  readonly notes: string[] = [];
  private readonly played = new Map<string, RunResult>();

  /** `runs` is about how many the study makes; it serves only the progress bar. */
  constructor(
    private readonly options: StudyOptions,
    private readonly runs: number,
  ) {
    this.quick = options.quick;
  }

  async run(name: string, strategy: string, changes: Scenario = {}): Promise<RunResult> {
    const scenario = { ...(await readScenario(join(scenarios, `${name}.yaml`))), strategy, ...changes };
    const key = JSON.stringify(scenario);
    const result = this.played.get(key) ?? (await replay(scenario)).results[0];
    this.played.set(key, result);
    this.options.onProgress(Math.min(1, this.played.size / this.runs));
    return result;
  }

  /** The path of a data set; or undefined, with a note of what happens without it. */
  dataSet(path: string, without: string): string | undefined {
    const { data } = this.options;
    if (data !== undefined && existsSync(join(data, path))) return join(data, path);
    const note = `${path} was not found under --data, so ${without}.`;
    if (!this.notes.includes(note)) this.notes.push(note);
    return undefined;
  }
}

export const mean = (values: readonly number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** One after another, since runs share one thread. */
export async function inTurn<Item, Result>(
  items: readonly Item[],
  of: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const item of items) results.push(await of(item));
  return results;
}

/** For a source that gives only a direction. */
export function claim(
  what: string,
  published: string,
  ours: number,
  agrees: boolean,
  more: Partial<Finding> = {},
): Finding {
  return { what, published, ours, agrees, ...more };
}

/** Gives a cause to each finding that differs and has none yet. */
export function explained(note: string, findings: readonly Finding[]): Finding[] {
  return findings.map((finding) => (finding.agrees ? finding : { note, ...finding }));
}
