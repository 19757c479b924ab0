import { execFile, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { PEER_PATH, PeerKey } from '../../edge-agent/peer-key.js';
import { NeighbourTable } from '../../edge-agent/wifi/neighbour-table.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { until } from './support/edge.js';
import { files } from './support/origin.js';
import { pilot, seenAway } from './support/real-server.js';
import { campus } from './support/scripted-server.js';

const MAC = '00:00:5e:00:53:01';

async function ask(edge, count) {
  for (let asked = 0; asked < count; asked++) await edge.get('/page');
}

describe('delivery of reports', () => {
  it.each([
    ['acknowledgements', 'down'],
    ['batches', 'up'],
  ])('counts each once although %s were lost, and more than a window of them', async (_, direction) => {
    const { join, wire, api, reported } = await pilot(files(10));
    const edge = await join('library');
    wire.losing = direction;
    await ask(edge, 80);
    await until(async () => expect((await api('GET', 'edges/library')).reports > 0).toBe(direction === 'down'));
    wire.cut();
    await seenAway(edge);
    await ask(edge, 20);
    wire.mend();
    await reported('library', 100);
    await edge.close();
    expect(await api('GET', 'edges/library')).toMatchObject({ reports: 100 });
    expect(edge.logs.join()).not.toContain('undelivered');
  });

  it('counts each once across a restart of the server', async () => {
    const { join, wire, reported, stopServer, startServerAgain, statistics } = await pilot(files(10), {
      data: scratchFolder(),
    });
    const edge = await join('library');
    wire.losing = 'down';
    await ask(edge, 5);
    await reported('library', 5);
    wire.cut();
    await stopServer();
    await ask(edge, 7);
    await startServerAgain();
    wire.mend();
    await reported('library', 12);
    await until(() => expect(statistics().deliveredBytes).toBe(120));
  });

  it("gives a session's address and MAC with its requests and needs", async () => {
    // Loopback has no neighbours.
    const macOf = vi.spyOn(NeighbourTable.prototype, 'macOf').mockImplementation((ip) => ip === '127.0.0.1' && MAC);
    onTestFinished(() => macOf.mockRestore());
    const { edges, object } = await campus(files(10), 1, { neighbourTable: true });
    await edges[0].get('/page', { 'cmcd-session': 'sid="walker"' });
    await edges[0].holds([object('/v/2.ts')], 'walker');
    const who = { client: 'walker', address: '127.0.0.1', mac: MAC };
    await until(() => expect([...edges[0].reports(), ...edges[0].needs()]).toMatchObject([who, who]));
  });

  it('takes a new peer key from a second welcome', async () => {
    const { edges, origin } = await campus(files(10));
    const url = `${origin.url}/v/1.ts`;
    const statusWith = async (secret) => {
      const authorization = Object.assign(new PeerKey(), { secret }).sign(url);
      return (await edges[0].get(`${PEER_PATH}?url=${encodeURIComponent(url)}`, { authorization })).status;
    };
    expect(await statusWith('a key for the agents of this test')).toBe(200);
    edges[0].tell('welcome', { peerKey: 'the key after a revocation' });
    await until(async () => expect(await statusWith('the key after a revocation')).toBe(200));
    expect(await statusWith('a key for the agents of this test')).toBe(401);
  });
});

describeWith({ programs: ['hostapd', 'hostapd_cli'] }, 'an agent beside a real hostapd', () => {
  it('tells the server of a station that moves from one access point to another', async () => {
    const folder = scratchFolder();
    const { join: joinPilot, statistics } = await pilot(files(10));
    for (const radio of ['wlan0', 'wlan1']) {
      const settings = join(folder, `${radio}.conf`);
      writeFileSync(settings, `driver=none\ninterface=${radio}\nctrl_interface=${folder}\nlogger_syslog=0\n`);
      const hostapd = spawn('hostapd', [settings], { stdio: 'ignore' });
      onTestFinished(() => void hostapd.kill());
      const edge = await joinPilot(`beside-${radio}`, { hostapd: [join(folder, radio)] });
      await until(() => expect(edge.logs.join()).toContain('"attached to hostapd'));
      await promisify(execFile)('hostapd_cli', ['-p', folder, '-i', radio, 'new_sta', MAC]);
      await until(() => expect(statistics().clients).toBe(1));
    }
    await until(() => expect(statistics().handovers).toBe(1));
  });
});
