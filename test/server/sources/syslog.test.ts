import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { SyslogFrames } from '../../../server/sources/syslog-frames.js';
import { describeWith } from '../../support/needs.js';
import { holds } from '../../traces/support.js';
import { eventually, MAC, SYSLOG, startSource, udpSender } from './support.js';

const JOIN = `wlan0: AP-STA-CONNECTED ${MAC}`;
const line = (host) => `<30>Mar  4 09:30:00 ${host} hostapd: ${JOIN}`;
const counted = (text) => `${Buffer.byteLength(text)} ${text}`;
const placesOf = ({ events }) => events.map(({ accessPoint }) => accessPoint);

async function tcpSender(port, localAddress = '127.0.0.1') {
  const socket = connect({ port, host: '127.0.0.1', localAddress }).on('error', () => {});
  onTestFinished(() => socket.destroy());
  await once(socket, 'connect');
  return socket;
}

test('frames of both kinds do not depend on where the chunks end', () => {
  const long = `<1>${'x'.repeat(40)}`;
  const stream = Buffer.from(`<1>a\n${counted('<2>b\né')}${long}\n<3>c\0\n${counted(long)}1 17.5 d\n<4>e`);
  holds(
    fc.property(fc.array(fc.nat(stream.length), { maxLength: 30 }), (cuts) => {
      const seen = [];
      const frames = new SyslogFrames(20, {
        message: (bytes) => seen.push(`${bytes}`),
        tooLong: () => seen.push(null),
      });
      const ends = [...cuts.sort((a, b) => a - b), stream.length];
      for (const [i, end] of ends.entries()) frames.push(stream.subarray(ends[i - 1] ?? 0, end));
      frames.end();
      expect(seen).toEqual(['<1>a', '<2>b\né', null, '<3>c', null, '1 17.5 d', '<4>e']);
    }),
    200,
  );
});

test('UDP and TCP share a port, and aliases apply', async () => {
  const source = await startSource({ ...SYSLOG, aliases: { b: 'lab' } });
  const udp = await udpSender(source.port);
  await udp.send(line('a'));
  await udp.send('<30>Mar  4 09:30:00 a cron: done');
  await eventually(() => expect(source.events).toHaveLength(1));
  (await tcpSender(source.port)).end(`${line('b')}\r\n${counted(line('c'))}${line('d')}`);
  await eventually(() => expect(placesOf(source)).toEqual(['a', 'lab', 'c', 'd']));
  expect(source.events[0]).toMatchObject({ kind: 'connect', client: MAC, time: source.time, source: 'syslog' });
  expect(source.status()).toEqual({
    name: 'syslog',
    address: `127.0.0.1:${source.port}`,
    accepted: 4,
    ignored: 1,
    refused: {},
    lastEventAt: source.time,
  });
});

test('refuses unlisted senders and long messages, and logs nothing of them', async () => {
  const source = await startSource(SYSLOG);
  await (await udpSender(source.port, '127.0.0.9')).send(line('a'));
  await once(await tcpSender(source.port, '127.0.0.9'), 'close');
  await (await udpSender(source.port)).send(`${line('a')} ${'x'.repeat(9000)}`);
  await eventually(() => expect(source.status().refused).toEqual({ 'unlisted sender': 2, 'message too long': 1 }));
  expect(source.events).toEqual([]);
  expect(source.log.join('')).not.toMatch(/5e:00|127\.0\.0\.9|hostapd/);
});

test('over the rate, UDP is dropped until time has passed, and TCP loses nothing', async () => {
  const source = await startSource(SYSLOG, { messagesPerSecond: 1 });
  const udp = await udpSender(source.port);
  for (const host of 'abc') await udp.send(line(host));
  await eventually(() => expect(source.status().refused).toEqual({ 'over the rate limit': 1 }));
  source.time += 1;
  await udp.send(line('d'));
  await eventually(() => expect(placesOf(source)).toEqual([...'abd']));
  const tcp = await tcpSender(source.port);
  tcp.write(`${line('e')}\n`);
  await eventually(() => expect(source.events).toHaveLength(4));
  tcp.write(`${line('f')}\n`);
  await eventually(() => expect(placesOf(source)).toEqual([...'abdef']));
});

test.each([[{ connections: 1 }], [{ connectionsPerSender: 1 }]])('keeps to %j', async (limits) => {
  const source = await startSource(SYSLOG, limits);
  const first = await tcpSender(source.port);
  await once(await tcpSender(source.port), 'close');
  first.write(`${line('a')}\n`);
  await eventually(() =>
    expect(source.status()).toMatchObject({ accepted: 1, refused: { 'too many connections': 1 } }),
  );
});

test('only so much waits to be stored, and closing stores it', async () => {
  const source = await startSource(SYSLOG, { waiting: 2 });
  (await tcpSender(source.port)).write([...'abc'].map((host) => `${line(host)}\n`).join(''));
  await eventually(() => expect(source.status().refused).toEqual({ 'too much is waiting to be stored': 1 }));
  await source.close();
  expect(placesOf(source)).toEqual(['a', 'b']);
});

describeWith({ programs: ['logger'] }, "util-linux's logger", () => {
  test.each(['--udp --rfc3164', '--udp --rfc5424', '--tcp --rfc3164', '--tcp --rfc5424', '--tcp --octet-count'])(
    'is heard with %s',
    async (flags) => {
      const source = await startSource(SYSLOG);
      const target = ['--server', '127.0.0.1', '--port', String(source.port)];
      await promisify(execFile)('logger', [...target, ...flags.split(' '), '--id=7', '--tag', 'hostapd', JOIN]);
      const event = { kind: 'connect', client: MAC, radio: 'wlan0', stamp: { time: expect.any(Number) } };
      await eventually(() => expect(source.events).toMatchObject([event]));
    },
  );
});
