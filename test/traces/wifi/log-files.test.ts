import { utimesSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { readMobility } from '../../../traces/read-mobility.js';
import { scratchFile } from '../../support/scratch.js';
import { folderOf, lines, refusalOf, rowsOf } from '../support.js';

const MAC = '00:00:5e:00:53:01';
const NINE = Date.UTC(2026, 2, 4, 9) / 1000;
const said = (verb, radio = 'wlan0') => `hostapd: ${radio}: AP-STA-${verb} ${MAC}`;
const logged = (seconds, host, message) => `${new Date(1000 * (NINE + seconds)).toISOString()} ${host} ${message}`;
const walkOf = (trace) => rowsOf(trace).map(([time, , place]) => [time - NINE, place]);

describe('syslog', () => {
  test('gives the walk, without repeats, band switches or late disconnects', async () => {
    const log = lines(
      logged(0, 'hall', 'kernel: link is up'),
      logged(1, 'hall', said('CONNECTED')),
      logged(1, 'hall', said('CONNECTED')),
      logged(50, 'hall', said('DISCONNECTED')),
      logged(51, 'hall', said('CONNECTED', 'wlan1')),
      logged(90, 'lab', said('CONNECTED')),
      logged(390, 'hall', said('DISCONNECTED', 'wlan1')),
      logged(500, 'lab', said('DISCONNECTED')),
    );
    const trace = await readMobility([scratchFile('messages.gz', gzipSync(log))]);
    expect(trace).toMatchObject({ format: 'syslog', wallClock: true, skipped: [], clientNames: [MAC] });
    expect(walkOf(trace)).toEqual([
      [1, 'hall'],
      [51, 'hall'],
      [90, 'lab'],
      [500, null],
    ]);
  });

  test.each(['UTC', 'Pacific/Auckland'])('with no year runs across New Year, in the zone %s', async (zone) => {
    vi.stubEnv('TZ', zone);
    onTestFinished(() => vi.unstubAllEnvs());
    const log = lines(`Dec 31 23:59:50 hall ${said('CONNECTED')}`, `Jan  1 00:00:10 lab ${said('CONNECTED')}`);
    const file = scratchFile('messages', log);
    utimesSync(file, NINE, NINE);
    const midnight = Date.UTC(2026, 0, 1) / 1000;
    expect([...(await readMobility([file])).times]).toEqual([midnight - 10, midnight + 10]);
  });

  test('files with no host are named after their access points, and are filtered as one', async () => {
    const line = (clock, verb) => `Wed Mar  4 ${clock} 2026 daemon.notice ${said(verb)}`;
    const folder = folderOf({
      'hall.log.1': lines(line('09:00:00', 'CONNECTED')),
      'hall.log': lines(line('09:06:00', 'DISCONNECTED')),
      'lab.log': lines(line('09:01:00', 'CONNECTED')),
    });
    expect(walkOf(await readMobility([folder]))).toEqual([
      [0, 'hall'],
      [60, 'lab'],
    ]);
  });

  const laps = Array.from({ length: 30 }, (_, step) => [60 * step, ['hall', 'lab', 'yard'][step % 3]]);

  test.each([[{ lab: -200 }], [{ hall: 3600 }], [{ lab: 100, yard: -7200 }]])(
    'clocks that are off by %j do not reorder a walk',
    async (skews) => {
      const log = laps.map(([time, host]) => logged(time + (skews[host] ?? 0), host, said('CONNECTED')));
      const walk = walkOf(await readMobility([scratchFile('messages', lines(...log))]));
      expect(walk.map(([, place]) => place)).toEqual(laps.map(([, host]) => host));
    },
  );

  test('logs joined end to end keep their times', async () => {
    const byHost = laps.toSorted((a, b) => a[1].localeCompare(b[1]));
    const log = byHost.map(([time, host]) => logged(time, host, said('CONNECTED')));
    expect(walkOf(await readMobility([scratchFile('all', lines(...log))]))).toEqual(laps);
  });

  test('a log with no times, or with no Wi-Fi in it, is refused', async () => {
    const refusal = async (line) => (await refusalOf(readMobility([scratchFile('log', lines(line))]))).message;
    expect(await refusal(said('CONNECTED'))).toMatch(/log:1: the line does not start with a time/);
    expect(await refusal(logged(0, 'gw', 'cron[4]: job done'))).toMatch(/no events/);
  });
});

describe('a detail file', () => {
  const record = (seconds, status, called, more = []) =>
    lines(
      'Wed Mar  4 01:00:00 2026',
      ...[
        `Acct-Status-Type = ${status}`,
        'User-Name = "u1@example.edu"',
        'Calling-Station-Id = "00-00-5E-00-53-01"',
        `Called-Station-Id = "${called}"`,
        `Acct-Session-Id = "at ${called}"`,
        ...more,
        `Timestamp = ${NINE + seconds}`,
      ].map((attribute) => `\t${attribute}`),
      '',
    );

  test("gives the walk on the server's clock, with BSSIDs joined by aliases", async () => {
    const file = scratchFile(
      'detail',
      [
        record(0, 'Start', '00-00-5E-00-53-A0:campus', ['Event-Timestamp = "Mar  4 2026 01:00:07 PST"']),
        record(30, 'Start', '00-00-5E-00-53-A1:campus'),
        record(65, 'Start', 'lab:campus', ['Acct-Delay-Time = 5']),
        record(70, 'Start', 'yard:campus', ['Event-Timestamp = "Mar  4 2026 01:00:52 PST"']),
        record(200, 'Interim-Update', '00-00-5E-00-53-A1:campus', ['Acct-Session-Time = 170']),
        record(300, 'Stop', '00-00-5E-00-53-A1:campus'),
        record(400, 'Stop', 'lab:campus'),
      ].join(''),
    );
    const trace = await readMobility([file], { aliases: { '00:00:5e:00:53:a*': 'hall' } });
    expect(trace.format).toBe('radius-detail');
    expect(walkOf(trace)).toEqual([
      [0, 'hall'],
      [30, 'hall'],
      [60, 'lab'],
      [400, null],
    ]);
  });

  test('that names no access point is refused with the cause', async () => {
    const { message } = await refusalOf(readMobility([scratchFile('detail', record(0, 'Start', '198.51.100.1'))]));
    expect(message).toMatch(/detail:1: the record names no access point/);
  });
});
