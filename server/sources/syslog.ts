import type { RemoteInfo } from 'node:dgram';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Address, listen, parseAddress } from '../../common/listen.js';
import { readSyslog } from '../../traces/wifi/syslog.js';
import { parseSyslogHeader } from '../../traces/wifi/syslog-header.js';
import type { WifiEvent } from '../../traces/wifi/wifi-event.js';
import { Senders } from './senders.js';
import type { SourceSettings } from './settings.js';
import type { RunningSource, SourceContext } from './source.js';
import { SyslogFrames } from './syslog-frames.js';
import { Tally } from './tally.js';
import { bindUdp, closeUdp } from './udp.js';

const BATCH_EVENTS = 1000;
/** An access point can be quiet all night, so a connection is probed and not timed out. */
const KEEP_ALIVE_MILLISECONDS = 60_000;
const PAUSE_MILLISECONDS = 1000;
const ATTEMPTS_AT_A_FREE_PORT = 5;

/** Hears syslog over UDP and TCP on one port. */
export async function startSyslog(
  settings: NonNullable<SourceSettings['syslog']>,
  context: SourceContext,
): Promise<RunningSource> {
  const { aliases, limits, now } = context;
  const listed = settings.senders.map((address) => ({ address }));
  const senders = new Senders(listed, limits.messagesPerSecond);
  const tally = new Tally('syslog', 'syslog', context);
  const connections = new Map<string, Set<Socket>>();
  const waiting: WifiEvent[] = [];
  let storing: Promise<void> | undefined;

  async function storeWaiting(): Promise<void> {
    // What arrives in one turn shares one write.
    await nextTurn();
    while (waiting.length > 0) await tally.store(waiting.splice(0, BATCH_EVENTS));
    storing = undefined;
  }

  function take(message: Buffer, sender: string): void {
    const time = now();
    const line = parseSyslogHeader(message.toString().replaceAll('\0', ''), time);
    const { events, problem } = readSyslog(line, { time, sender, aliases });
    if (problem) tally.refuse(problem);
    else if (events.length === 0) tally.ignore();
    else if (waiting.length >= limits.waiting) tally.refuse('too much is waiting to be stored');
    else {
      waiting.push(...events);
      storing ??= storeWaiting();
    }
  }

  function receive(datagram: Buffer, from: RemoteInfo): void {
    const sender = senders.find(from.address);
    if (!sender) tally.refuse('unlisted sender');
    else if (datagram.length > limits.syslogBytes) tally.refuse('message too long');
    else if (!sender.admit(now())) tally.refuse('over the rate limit');
    else take(datagram, sender.address);
  }

  function accept(socket: Socket): void {
    const sender = senders.find(socket.remoteAddress);
    const own = (sender && connections.get(sender.address)) ?? new Set<Socket>();
    if (!sender || own.size >= limits.connectionsPerSender) {
      tally.refuse(sender ? 'too many connections' : 'unlisted sender');
      socket.destroy();
      return;
    }
    connections.set(sender.address, own.add(socket));
    let pause: NodeJS.Timeout | undefined;
    const frames = new SyslogFrames(limits.syslogBytes, {
      tooLong: () => tally.refuse('message too long'),
      message(bytes) {
        // TCP can slow a sender down, where UDP has to drop.
        if ((!sender.admit(now()) || waiting.length >= limits.waiting / 2) && !socket.isPaused()) {
          socket.pause();
          pause = setTimeout(() => socket.resume(), PAUSE_MILLISECONDS);
        }
        take(bytes, sender.address);
      },
    });
    socket.on('data', (chunk) => frames.push(chunk)).on('end', () => frames.end());
    // A reset is how the connection of a restarted access point ends.
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      clearTimeout(pause);
      own.delete(socket);
      if (own.size === 0) connections.delete(sender.address);
    });
  }

  const server = createServer({ keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MILLISECONDS }, accept);
  server.maxConnections = limits.connections;
  server.on('drop', () => tally.refuse('too many connections'));
  const { socket, address } = await listenOnBoth(server, parseAddress(settings.listen));
  socket.on('message', receive);
  for (const listener of [socket, server]) listener.on('error', () => tally.refuse('socket error'));

  return {
    status: () => tally.status(address),
    async close() {
      const closed = Promise.all([closeTcp(server), closeUdp(socket)]);
      for (const own of connections.values()) for (const connection of own) connection.destroy();
      await closed;
      await storing;
    },
  };
}

const closeTcp = (server: Server) => new Promise((resolve) => server.close(resolve));

async function listenOnBoth(server: Server, { host, port }: Address): ReturnType<typeof bindUdp> {
  for (let attempt = 1; ; attempt++) {
    await listen(server, { host, port });
    const bound = server.address() as AddressInfo;
    try {
      return await bindUdp({ host: bound.address, port: bound.port });
    } catch (error) {
      await closeTcp(server);
      // A port that was free for TCP can be taken for UDP.
      if (port !== 0 || attempt === ATTEMPTS_AT_A_FREE_PORT) throw error;
    }
  }
}
