import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { projectRoot } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';

const run = promisify(execFile);
const manifest = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));

/** The packed files in another project, beside links to the declared dependencies and nothing else. */
async function unpacked() {
  const folder = scratchFolder();
  const home = join(folder, 'node_modules/roamcache');
  mkdirSync(home, { recursive: true });
  // Packing a copy without scripts spares a rebuild of dist/ under the other tests' feet.
  const source = scratchFolder();
  writeFileSync(join(source, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  for (const part of manifest.files) await run('cp', ['-r', join(projectRoot, part), source]);
  const { stdout } = await run('npm', ['pack', '--silent', '--pack-destination', folder], { cwd: source });
  await run('tar', ['-xzf', join(folder, stdout.trim()), '-C', home, '--strip-components=1']);
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
    symlinkSync(join(projectRoot, 'node_modules', name), join(folder, 'node_modules', name));
  }
  return { folder, home };
}

test("the packed package runs the demo, a scenario and the library's documented examples", async () => {
  const { folder, home } = await unpacked();
  const roamcache = async (...args) =>
    JSON.parse(
      (await run(process.execPath, [join(home, manifest.bin.roamcache), ...args, '--json'], { cwd: folder })).stdout,
    );
  expect(await roamcache('demo', '--port', '0', '--duration', '1', '--agents', '3')).toMatchObject({
    agents: 3,
    failures: 0,
  });
  expect(
    (await roamcache('replay', join(home, 'scenarios/icarus-tree.yaml'), '--strategy', 'lce')).results[0].hits,
  ).toBe(86_416);

  const printed = [];
  for (const [, example] of readFileSync(join(home, 'docs/library.md'), 'utf8').matchAll(/```js\n(.*?)```/gs)) {
    writeFileSync(join(folder, 'example.mjs'), example);
    printed.push((await run(process.execPath, ['example.mjs'], { cwd: folder })).stdout);
  }
  expect(printed[1]).toMatch(/^back 0\.\d+\ntrail:largest=50000 0\.\d+ \d\.\d+\nroam:predictor=back 0\.\d+ 0\.\d+\n$/);
  expect(existsSync(join(home, 'dist/dashboard/page/index.html'))).toBe(true);
  expect(printed[0]).toMatch(/^ng-cachepop 0\.\d+ \d\.\d+\nroam:budget=2 0\.\d+ 1\.\d+\n0\.\d+\nlab 0\.\d+\n$/);
  expect(existsSync(join(home, manifest.types))).toBe(true);
});
