import { createHash } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { pino } from 'pino';
import { onTestFinished, vi } from 'vitest';
import { sourceSettingsSchema } from '../../../server/sources/settings.js';
import { startSources } from '../../../server/sources/sources.js';

export const MAC = '00:00:5e:00:53:01';
export const SECRET = 'a secret for tests';
export const RADIUS = { radius: { listen: 0, senders: [{ address: '127.0.0.1', secret: SECRET }] } };
export const SYSLOG = { syslog: { listen: 0, senders: ['127.0.0.0/31'] } };

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 5 });

/** One source on loopback. A test can set `time`, and `beforeStoring` to hold up or fail the sink. */
export async function startSource(settings, limits = {}) {
  const source = { events: [], log: [], time: 1_772_616_600, beforeStoring: () => {} };
  const sink = {
    async ingest(events, name) {
      await source.beforeStoring();
      source.events.push(...events.map((event) => ({ ...event, source: name })));
    },
  };
  const logger = pino({ base: null }, { write: (line) => source.log.push(line) });
  const running = await startSources(sourceSettingsSchema.parse(settings), sink, {
    now: () => source.time,
    logger,
    limits,
  });
  onTestFinished(running.close);
  const status = () => running.status()[0];
  return Object.assign(source, { status, close: running.close, port: Number(status().address.split(':').at(-1)) });
}

/** A UDP socket at a loopback address, which keeps what comes back. */
export async function udpSender(port, address = '127.0.0.1') {
  const socket = createSocket('udp4');
  const answers = [];
  socket.on('message', (answer) => answers.push(answer)).bind(0, address);
  await once(socket, 'listening');
  onTestFinished(() => socket.close());
  return { answers, send: (bytes) => new Promise((resolve) => socket.send(bytes, port, '127.0.0.1', resolve)) };
}

export const attribute = (type, value) => Buffer.concat([Buffer.of(type, value.length + 2), Buffer.from(value)]);

/** An Accounting-Request, by default a Start. */
export function accountingRequest({
  id = 1,
  code = 4,
  status = 1,
  secret = SECRET,
  called = 'hall:campus',
  more = [],
} = {}) {
  const attributes = [attribute(40, [0, 0, 0, status]), attribute(31, MAC), attribute(30, called), ...more];
  const packet = Buffer.concat([Buffer.of(code, id), Buffer.alloc(18), ...attributes]);
  packet.writeUInt16BE(packet.length, 2);
  createHash('md5').update(packet).update(secret).digest().copy(packet, 4);
  return packet;
}
