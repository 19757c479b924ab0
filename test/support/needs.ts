import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { describe } from 'vitest';

export const projectRoot = resolve(import.meta.dirname, '../..');

const dataFolder = process.env.ROAMCACHE_TEST_DATA ?? resolve(projectRoot, '../shared/data');

/** A file among the public data sets, which are not part of the repository (see docs/traces.md). */
export const dataPath = (name) => join(dataFolder, name);

export const findProgram = (name) =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));

/** A suite that needs data sets, programs or root; without them it is skipped, and its name says what is missing. */
export function describeWith({ data = [], programs = [], root = false }, name, body) {
  const missing = [
    ...data.filter((file) => !existsSync(dataPath(file))).map((file) => `the data set ${file}`),
    ...programs.filter((program) => !findProgram(program)),
    ...(root && process.getuid?.() !== 0 ? ['root'] : []),
  ];
  if (missing.length > 0) describe.skip(`${name} (needs ${missing.join(' and ')})`, body);
  else describe(name, body);
}
