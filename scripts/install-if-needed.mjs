// Lets `npm start` and `npm test` work on a fresh clone, and after a pull that changed the dependencies.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const readJson = (path) => JSON.parse(readFileSync(new URL(`../${path}`, import.meta.url), 'utf8'));

function isInstalled() {
  const { dependencies, devDependencies } = readJson('package.json');
  const locked = readJson('package-lock.json').packages;
  try {
    return Object.keys({ ...dependencies, ...devDependencies }).every(
      (name) => readJson(`node_modules/${name}/package.json`).version === locked[`node_modules/${name}`].version,
    );
  } catch {
    return false;
  }
}

if (!isInstalled()) {
  console.error('Installing dependencies. SQLite takes a few minutes where it has to be compiled.');
  const { status } = spawnSync('npm ci --include=dev', { stdio: 'inherit', shell: true });
  process.exit(status ?? 1);
}
