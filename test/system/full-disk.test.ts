import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { ADMIN, apiOf, iso } from '../server/harness.js';
import { runCli, startCli } from '../support/cli.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { patiently } from './pilot.js';

describeWith({ programs: ['prlimit'] }, 'a server whose disk fills up', () => {
  test('acknowledges nothing and is not ready, then takes the same events whole once there is room', async () => {
    const data = scratchFolder();
    const { child, output } = startCli(['server', '--listen', 0, '--data', data], { env: { ROAMCACHE_TOKEN: ADMIN } });
    await expect.poll(() => output.stdout, patiently).toContain('listening');
    const api = apiOf(/http:\S+/.exec(output.stdout)[0]);
    const limitFiles = (bytes) => execFileSync('prlimit', ['--pid', String(child.pid), `--fsize=${bytes}:`]);
    const events = ['A', 'B'].map((ap, step) => ({ time: iso(Date.now() / 1000 - 60 + step), client: 'a', ap }));
    const statuses = async () => [(await api('post', 'events', events)).status, (await api('get', '/readyz')).status];

    limitFiles(1);
    expect(await statuses()).toEqual([503, 503]);
    expect((await api('get', 'stats')).body.handovers).toBe(0);
    limitFiles('unlimited');
    expect(await statuses()).toEqual([200, 200]);
    expect((await api('get', 'handovers')).body).toMatchObject([{ from: 'A', to: 'B' }]);
    expect((await api('get', 'edges')).body.length).toBe(2);
    expect((await runCli(['export', '--data', data])).stdout.match(/\w+$/gm)).toEqual(['ap', 'A', 'B']);
  });
});
