import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, watch } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { describe, expect, it, onTestFinished } from 'vitest';
import { describeWith, projectRoot } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { get, startEdge, until } from './support/edge.js';
import { bodyOf, files, MiB, startOrigin } from './support/origin.js';
import { startScriptedServer } from './support/scripted-server.js';

/** Runs `roamcache agent` from dist/, perhaps under a wrapping command. */
function run(flags, wrapper = []) {
  const [program, ...rest] = [...wrapper, process.execPath, join(projectRoot, 'dist/cli/main.js'), 'agent', ...flags];
  const child = spawn(program, rest, { env: { ...process.env, ROAMCACHE_TOKEN: 'a token' } });
  onTestFinished(() => child.kill('SIGKILL'));
  const errors = [];
  child.stderr.on('data', (chunk) => errors.push(chunk));
  const ended = once(child, 'close');
  const firstLine = Promise.race([once(createInterface(child.stdout), 'line'), ended]);
  const url = firstLine.then(([line]) => /http:\S+$/.exec(line)?.[0]);
  return { child, ended, url, errors: () => errors.join('') };
}

const flagsFor = (origin, ...more) => ['--origin', origin.url, '--listen', '127.0.0.1:0', ...more];
const unfinishedIn = (data) => readdirSync(data, { recursive: true }).filter((name) => name.endsWith('.tmp'));

describe('roamcache agent', () => {
  it.each(['SIGINT', 'SIGTERM'])('serves, reports, and leaves no handle open at %s', async (signal) => {
    const origin = await startOrigin((request, response) => request.url !== '/held' && files(1000)(request, response));
    const server = await startScriptedServer();
    const agent = run(flagsFor(origin, '--server', server.url, '--edge', 'library', '--data', scratchFolder()));
    const url = await agent.url;
    expect((await get(`${url}/file`)).body).toEqual(bodyOf('/file', 1000));
    const held = get(`${url}/held`).catch(() => 'cut');
    await until(() => expect(server.agents.get('library').batches.at(-1).totals.requests).toBe(2));
    expect(server.agents.get('library').hello).toMatchObject({ token: 'a token', peerUrl: url });
    agent.child.kill(signal);
    expect([await agent.ended, await held]).toEqual([[0, null], 'cut']);
  });

  it('logs on after the SIGHUP of a log rotation', async () => {
    const log = join(scratchFolder(), 'access.jsonl');
    const agent = run(flagsFor(await startOrigin(files(1)), '--access-log', log));
    const url = await agent.url;
    agent.child.kill('SIGHUP');
    await get(`${url}/file`);
    agent.child.kill('SIGTERM');
    expect(await agent.ended).toEqual([0, null]);
    expect(JSON.parse(readFileSync(log, 'utf8'))).toMatchObject({ status: 200, cache: 'miss' });
  });

  it('says in one line that its port is in use', async () => {
    const origin = await startOrigin(files(1));
    const agent = run(['--origin', origin.url, '--listen', new URL(origin.url).host]);
    expect(await agent.ended).toEqual([2, null]);
    expect(agent.errors()).toMatch(/^roamcache: cannot listen on .* already in use\n$/);
  });

  it('says in one line that another process has its folder', async () => {
    const flags = flagsFor(await startOrigin(files(1)), '--data', scratchFolder());
    await run(flags).url;
    const second = run(flags);
    expect(await second.ended).toEqual([2, null]);
    expect(second.errors()).toMatch(/^roamcache: .*another agent is using this folder.*\n$/);
  });

  it('serves no torn object after kill -9 during a write', async () => {
    const length = 12 * MiB;
    const origin = await startOrigin(files(length));
    const data = scratchFolder();
    const folders = Array.from({ length: 256 }, (_, number) =>
      join(data, 'cache', number.toString(16).padStart(2, '0')),
    );
    for (const folder of folders) mkdirSync(folder, { recursive: true });
    const paths = [];
    // The signal can come too late for a write; then another round is played.
    for (let round = 0; round < 20 && unfinishedIn(data).length === 0; round++) {
      const agent = run(flagsFor(origin, '--data', data));
      const url = await agent.url;
      let hasFinishedOne = false;
      const onFile = (_, name) => {
        if (!name.endsWith('.tmp')) hasFinishedOne = true;
        else if (hasFinishedOne) agent.child.kill('SIGKILL');
      };
      const watchers = folders.map((folder) => watch(folder, onFile));
      while (!agent.child.killed) {
        paths.push(`/${paths.length}`);
        await get(url + paths.at(-1)).catch(() => {});
      }
      expect(await agent.ended).toEqual([null, 'SIGKILL']);
      for (const watcher of watchers) watcher.close();
    }
    expect(unfinishedIn(data)).not.toEqual([]);

    const restarted = await startEdge({ origins: [origin.url], data });
    expect(unfinishedIn(data)).toEqual([]);
    const outcomes = new Set();
    for (const path of paths) {
      const { body, cache } = await restarted.get(path);
      expect(body.equals(bodyOf(path, length))).toBe(true);
      outcomes.add(cache.includes('hit'));
    }
    expect(outcomes).toEqual(new Set([true, false]));
  });
});

// A limit on file size makes writes fail as a full disk does, and needs no privilege.
describeWith({ programs: ['sh'] }, 'roamcache agent on a full disk', () => {
  it.each([
    ['midway through each file', 100],
    ['from the start', 0],
  ])('passes everything through when writes fail %s', async (_, blocks) => {
    const origin = await startOrigin(files(300_000));
    const data = scratchFolder();
    const limit = ['sh', '-c', `ulimit -f ${blocks} && exec "$@"`, 'sh'];
    const agent = run(flagsFor(origin, '--data', data, '--memory-size', '1KB'), limit);
    const url = await agent.url;
    for (const path of ['/a', '/b', '/a', '/c', '/b']) {
      expect((await get(url + path)).body.equals(bodyOf(path, 300_000))).toBe(true);
    }
    agent.child.kill('SIGTERM');
    expect(await agent.ended).toEqual([0, null]);
    expect(agent.errors().match(/cannot be written/g)).toHaveLength(1);
    const restarted = await startEdge({ origins: [origin.url], data });
    expect((await restarted.get('/a')).cache).toContain('uri-miss');
  });
});
