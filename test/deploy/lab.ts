import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, vi } from 'vitest';
import { projectRoot } from '../support/needs.js';

/** The limit only catches a hang. */
export const PATIENCE = { timeout: 60_000, interval: 100 };

const SCRIPT = join(projectRoot, 'deploy/anycast-lab.sh');
/** No proxy and no roamcache setting of the machine's may reach into the lab. */
const env = { PATH: process.env.PATH };

export const run = async (program, args) => (await promisify(execFile)(program, args, { env })).stdout;

/** The guide's lab under a name of its own. It is taken down, with all that runs in it, when the test ends. */
export async function startLab(edges) {
  const name = `rctest${randomBytes(6).toString('hex')}`;
  const inside = (place, command) => ['netns', 'exec', `${name}-${place}`, ...command];
  const started = [];
  onTestFinished(async () => {
    for (const { child } of started) {
      child.kill('SIGKILL');
      child.stdout.resume();
    }
    await Promise.allSettled(started.map(({ ended }) => ended));
    await run(SCRIPT, ['down', name]);
    expect(await run('ip', ['netns', 'list'])).not.toContain(name);
  });
  await run(SCRIPT, ['up', name, ...edges]);

  /** Its standard output is left for the caller to read. */
  function start(place, command) {
    const child = spawn('ip', inside(place, command), { env, stdio: ['ignore', 'pipe', 'pipe'] });
    const running = { child, stderr: '', ended: once(child, 'close') };
    child.stderr.setEncoding('utf8').on('data', (text) => {
      running.stderr += text;
    });
    started.push(running);
    return running;
  }

  return {
    start,
    roam: (edge) => run(SCRIPT, ['roam', name, edge]),
    run: (place, command) => run('ip', inside(place, command)),
    /** Resolves once a Node program says that it listens. */
    async serve(place, args) {
      const running = start(place, [process.execPath, ...args]);
      let said = '';
      running.child.stdout.on('data', (text) => {
        said += text;
      });
      await vi.waitFor(() => expect(said, running.stderr).toContain('listening'), PATIENCE);
    },
  };
}
