import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { freePort } from './ports.js';
import { scratchFolder } from './scratch.js';

/** A real redis-server with its append-only file on, which ends with the test. */
export async function startRedis(more = []) {
  const [port, folder] = [await freePort(), scratchFolder()];
  const settings = { port, bind: '127.0.0.1', dir: folder, appendonly: 'yes', appendfsync: 'always', save: '' };
  const args = Object.entries(settings).flatMap(([key, value]) => [`--${key}`, value]);
  let child = null;

  async function start() {
    child = spawn('redis-server', [...args, ...more], { stdio: ['ignore', 'pipe', 'inherit'] });
    let said = '';
    await new Promise((resolve, reject) => {
      child.stdout.on('data', (text) => {
        said += text;
        if (said.includes('Ready to accept connections')) resolve();
      });
      child.once('exit', () => reject(new Error(`redis-server ended: ${said}`)));
    });
  }

  async function kill() {
    if (child.exitCode === null && child.signalCode === null && child.kill('SIGKILL')) await once(child, 'exit');
  }

  await start();
  onTestFinished(kill);
  return { url: `redis://127.0.0.1:${port}`, folder, kill, restart: () => kill().then(start) };
}
