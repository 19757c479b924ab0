import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { unreadableFile } from '../../common/errors.js';
import { isMapping } from '../../common/schema-parts.js';
import { mobilityGenerators } from '../../traces/generators/generators.js';
import { STANDARD_INPUT } from '../../traces/input/bytes.js';
import { listFiles } from '../../traces/input/files.js';
import { BUILT_IN_GROUPINGS } from '../../traces/site-plan.js';
import { isTopologyFile } from '../site.js';

/** The SHA-256 of each file, by its absolute path. */
export type Digests = Record<string, string>;

/** Keys whose text names a file even when there is no such file, which is then an error. */
const NAMES_A_FILE: Record<string, (text: string) => boolean> = {
  mobility: (text) => !mobilityGenerators.has(text) || existsSync(text),
  requests: () => true,
  aps: () => true,
  edges: (text) => !BUILT_IN_GROUPINGS.includes(text),
  topology: isTopologyFile,
  description: () => false,
};

/**
 * A copy with each path changed. Under any other key, and in a parameter, text is a path if it looks like one and
 * `folder` has it.
 */
export function mapPaths<T extends object>(scenario: T, folder: string, change: (path: string) => string): T {
  const isThere = (text: string) => /\w\.[a-z]|\/\w/i.test(text) && existsSync(resolve(folder, text));
  const visit = (value: unknown, isFile = isThere): unknown => {
    if (Array.isArray(value)) return value.map((entry) => visit(entry, isFile));
    if (isMapping(value)) return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, visit(inner)]));
    if (typeof value !== 'string') return value;
    if (isFile(value)) return change(value);
    return value.replace(/(?<=:\w+=)[^:,]+/g, (parameter) => (isThere(parameter) ? change(parameter) : parameter));
  };
  const entries = Object.entries(scenario).map(([key, value]) => [key, visit(value, NAMES_A_FILE[key])]);
  return Object.fromEntries(entries);
}

export const withAbsolutePaths = <T extends object>(scenario: T, folder = '.') =>
  mapPaths(scenario, folder, (path) => (path === STANDARD_INPUT ? path : resolve(folder, path)));

export interface InputFacts {
  path: string;
  bytes: number;
  /** A pipe, say. */
  readsOnce: boolean;
  /** Differs once the file has been written to. */
  stamp: string;
}

/** As the scenario writes them. */
export function pathsIn(scenario: object): string[] {
  const paths: string[] = [];
  mapPaths(scenario, '.', (path) => {
    paths.push(path);
    return path;
  });
  return paths;
}

/** Every file that the scenarios read, with folders opened. */
export async function inputsOf(scenarios: readonly object[]): Promise<InputFacts[]> {
  const paths = new Set(scenarios.flatMap(pathsIn));
  const inputs: InputFacts[] = [];
  for (const { path } of paths.size === 0 ? [] : await listFiles([...paths])) {
    if (path === STANDARD_INPUT) {
      inputs.push({ path: 'standard input', bytes: 0, readsOnce: true, stamp: '' });
      continue;
    }
    const facts = await stat(path);
    const stamp = [facts.ino, facts.size, facts.mtimeMs, facts.ctimeMs].join();
    inputs.push({ path, bytes: facts.size, readsOnce: !facts.isFile(), stamp });
  }
  return inputs;
}

const known = new Map<string, { stamp: string; digest: string }>();

/** A file is read again only if it has been written to. */
export async function digestsOf(inputs: readonly InputFacts[]): Promise<Digests> {
  const digests: Digests = {};
  for (const { path: given, stamp } of inputs) {
    const path = resolve(given);
    let entry = known.get(path);
    if (entry?.stamp !== stamp) {
      const hash = createHash('sha256');
      try {
        for await (const chunk of createReadStream(path)) hash.update(chunk);
      } catch (error) {
        throw unreadableFile(given, error);
      }
      entry = { stamp, digest: hash.digest('hex') };
      known.set(path, entry);
    }
    digests[path] = entry.digest;
  }
  return digests;
}

/** How the files found differ from those expected, if they do. */
export function differenceBetween(expected: Digests, found: Digests): string | undefined {
  const path = Object.keys({ ...expected, ...found }).find((path) => expected[path] !== found[path]);
  if (path === undefined) return undefined;
  return `${path} ${!found[path] ? 'is missing' : expected[path] ? 'has other content' : 'is new'}`;
}
