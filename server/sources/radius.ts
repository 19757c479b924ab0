import type { RemoteInfo } from 'node:dgram';
import { parseAddress } from '../../common/listen.js';
import { Accounting, type AccountingRecord } from '../../traces/wifi/accounting.js';
import { boundedMap } from '../../traces/wifi/bounded-map.js';
import { decodeRequest } from './radius-packet.js';
import { Senders } from './senders.js';
import type { SourceSettings } from './settings.js';
import type { RunningSource, SourceContext } from './source.js';
import { Tally } from './tally.js';
import { bindUdp, closeUdp } from './udp.js';

/** RFC 5080 has a client give up on a request after 30 seconds. */
const RETRANSMISSION_SECONDS = 30;
const ANSWERS_REMEMBERED = 100_000;

/** A RADIUS accounting server (RFC 2866) that acknowledges a request only once its events are stored. */
export async function startRadius(
  settings: NonNullable<SourceSettings['radius']>,
  context: SourceContext,
): Promise<RunningSource> {
  const { limits, now } = context;
  const senders = new Senders(settings.senders, limits.messagesPerSecond);
  const accounting = new Accounting(context.aliases);
  const tally = new Tally('radius', 'radius', context);
  const answered = boundedMap<{ time: number }>(ANSWERS_REMEMBERED);
  const waiting = new Map<string, Promise<void>>();
  const { socket, address } = await bindUdp(parseAddress(settings.listen));

  const answer = (response: Buffer, to: RemoteInfo) =>
    new Promise<void>((resolve) => {
      socket.send(response, to.port, to.address, (error) => {
        if (error) tally.refuse('the answer could not be sent');
        resolve();
      });
    });

  /** A sound request with nothing of use counts as stored, or its sender would repeat it and then fail over. */
  async function store(record: AccountingRecord): Promise<boolean> {
    const { events, problem } = accounting.read(record);
    if (problem) tally.refuse(problem);
    else if (events.length === 0) tally.ignore();
    if (events.length > 0 && !(await tally.store(events))) return false;
    accounting.settle(record);
    return true;
  }

  function receive(datagram: Buffer, from: RemoteInfo): void {
    const time = now();
    const sender = senders.find(from.address);
    // Nothing can be sent back to port 0.
    if (!sender || from.port === 0) return void tally.refuse('unlisted sender');
    const request = decodeRequest(datagram, sender.entry.secret);
    if (typeof request === 'string') return void tally.refuse(request);
    // Counted after the check, so that packets forged in a sender's name cannot use up its allowance.
    if (!sender.admit(time)) return void tally.refuse('over the rate limit');

    const key = `${sender.address} ${request.identity}`;
    if (waiting.has(key)) return void tally.ignore();
    const earlier = answered.get(key);
    if (earlier && time - earlier.time <= RETRANSMISSION_SECONDS) {
      tally.ignore();
      return void answer(request.response, from);
    }
    if (waiting.size >= limits.waiting) return void tally.refuse('too much is waiting to be stored');
    const handled = store({ attributes: request.attributes, time, sender: sender.address }).then(async (isStored) => {
      if (isStored) {
        answered.set(key, { time: now() });
        await answer(request.response, from);
      }
      waiting.delete(key);
    });
    waiting.set(key, handled);
  }

  socket.on('message', receive).on('error', () => tally.refuse('socket error'));
  return {
    status: () => tally.status(address),
    async close() {
      socket.off('message', receive);
      await Promise.all(waiting.values());
      await closeUdp(socket);
    },
  };
}
