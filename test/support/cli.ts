import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { projectRoot } from './needs.js';

export const cliPath = join(projectRoot, 'dist/cli/main.js');

/** Starts the built command line. It is killed, if still running, when the test ends. */
export function startCli(args, { env = {}, cwd = projectRoot, nodeFlags = [] } = {}) {
  const child = spawn(process.execPath, [...nodeFlags, cliPath, ...args.map(String)], {
    cwd,
    env: { ...process.env, ROAMCACHE_TOKEN: '', ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  const finished = once(child, 'close').then(([code]) => ({ code, ...output }));
  onTestFinished(() => {
    child.kill('SIGKILL');
  });
  return { child, output, finished };
}

export const runCli = (args, options) => startCli(args, options).finished;

export async function cliJson(args, options) {
  const { code, stdout, stderr } = await runCli([...args, '--json'], options);
  if (code !== 0) throw new Error(`exit ${code}: ${stderr}`);
  return JSON.parse(stdout);
}
