// Every speed benchmark, one after another. Run it on a machine that is doing nothing else.
//   npm run bench -- [--data DIR] [--cachesim PROGRAM] [--icarus PYTHON] [NAME...]
import { spawnSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const text = { type: 'string' };
const { values, positionals } = parseArgs({
  options: { data: text, cachesim: text, icarus: text },
  allowPositionals: true,
});

const argumentsOf = {
  replay: Object.entries(values).flatMap(([flag, value]) => [`--${flag}`, value]),
  reading: [],
  agent: [],
  server: [],
};

const unknown = positionals.find((name) => !Object.hasOwn(argumentsOf, name));
if (unknown) throw new Error(`there is no benchmark "${unknown}"; there are ${Object.keys(argumentsOf).join(', ')}`);

console.log(`Node ${process.version} on ${availableParallelism()} cores of ${cpus()[0].model}`);
for (const name of positionals.length > 0 ? positionals : Object.keys(argumentsOf)) {
  console.log(`\n== ${name}`);
  const script = join(import.meta.dirname, `${name}.mjs`);
  if (spawnSync(process.execPath, [script, ...argumentsOf[name]], { stdio: 'inherit' }).status !== 0)
    process.exitCode = 1;
}
