import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { pino } from 'pino';
import { expect, onTestFinished, test, vi } from 'vitest';
import { watchHostapd } from '../../../edge-agent/wifi/hostapd.js';
import { parseStations } from '../../../traces/wifi/hostapd.js';
import { describeWith } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';

const station = (number) => `00:00:5e:00:53:0${number}`;
const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 });

function watch(options) {
  const seen = [];
  const log = [];
  const watcher = watchHostapd({
    accessPoint: 'hall',
    onEvent: ({ kind, client, accessPoint, radio }) => seen.push(`${kind} ${client.at(-1)} ${accessPoint} ${radio}`),
    logger: pino({ base: null }, { write: (line) => log.push(line) }),
    ...options,
  });
  onTestFinished(watcher.close);
  return { seen, log };
}

test('only stations that may send traffic are listed', () => {
  const answer = [station(1), 'flags=[AUTH][ASSOC][AUTHORIZED]', 'connected_time=42', station(2), 'flags=[AUTH]', ''];
  expect(parseStations(answer.join('\n'))).toEqual([{ client: station(1), age: 42 }]);
});

test('says so if hostapd_cli is missing', async () => {
  const folder = scratchFolder();
  const { log } = watch({ sockets: join(folder, 'wlan0'), program: join(folder, 'hostapd_cli') });
  await eventually(() => expect(log.join('')).toMatch(/cannot run .*hostapd_cli \(ENOENT\)/));
});

describeWith({ programs: ['hostapd', 'hostapd_cli'] }, 'a real hostapd', () => {
  /** The driver `none` uses no radio and no interface; stations are added through the control socket. */
  async function startHostapd(folder, radio) {
    const settings = join(folder, `${radio}.conf`);
    writeFileSync(settings, `driver=none\ninterface=${radio}\nctrl_interface=${folder}\nlogger_syslog=0\n`);
    const child = spawn('hostapd', [settings], { stdio: 'ignore' });
    const exit = once(child, 'close');
    const kill = async () => {
      child.kill('SIGKILL');
      await exit;
    };
    onTestFinished(kill);
    const ask = (...words) => promisify(execFile)('hostapd_cli', ['-p', folder, '-i', radio, ...words]);
    await eventually(() => ask('ping'));
    return { ask, kill };
  }

  test('is followed on two radios, through a late start and a crash', async () => {
    const folder = scratchFolder();
    const low = await startHostapd(folder, 'test0');
    await low.ask('new_sta', station(1));
    const { seen, log } = watch({ sockets: [join(folder, 'test0'), join(folder, 'test1')] });
    await eventually(() => expect(seen).toEqual(['alive 1 hall test0']));

    await low.ask('new_sta', station(2));
    await low.ask('deauthenticate', station(2));
    await eventually(() => expect(seen.slice(1)).toEqual(['connect 2 hall test0', 'disconnect 2 hall test0']));

    await low.kill();
    const [again, high] = await Promise.all([startHostapd(folder, 'test0'), startHostapd(folder, 'test1')]);
    await eventually(() => expect(log.filter((line) => line.includes('"attached to hostapd'))).toHaveLength(3));
    expect(seen.slice(3)).toEqual(['disconnect 1 hall test0']);
    await again.ask('new_sta', station(3));
    await high.ask('new_sta', station(4));
    await eventually(() => expect(seen.slice(4).sort()).toEqual(['connect 3 hall test0', 'connect 4 hall test1']));
    expect(log.join('')).not.toContain('5e:00');
  });
});
