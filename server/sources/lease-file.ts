import { readFile, stat } from 'node:fs/promises';
import { InputError, unreadableFile } from '../../common/errors.js';
import { utf16Variant } from '../../traces/input/decoder.js';
import { badFile } from '../../traces/input/faults.js';
import { limitExceeded } from '../../traces/input/limits.js';
import { type Lease, parseLeases } from '../../traces/wifi/leases.js';
import type { WifiEvent } from '../../traces/wifi/wifi-event.js';
import type { RunningSource, SourceContext } from './source.js';
import { Tally } from './tally.js';

const BATCH_EVENTS = 1000;
/** A big file is read less often, so that reading it takes at most a twentieth of the time. */
const REST_PER_WORK = 20;

const PROBLEMS: Partial<Record<InputError['code'], string>> = {
  ROAMCACHE_BAD_FILE: 'not a lease file',
  ROAMCACHE_LIMIT_EXCEEDED: 'the file is too large',
};

type HeldLease = Lease & { client: string };

/** Reports the leases in a DHCP server's file, then each change. It polls, as servers replace the file when they tidy it. */
export async function watchLeaseFile(file: string, context: SourceContext): Promise<RunningSource> {
  const { limits, now } = context;
  const tally = new Tally('leases', 'dhcp', context);
  let reported = new Map<string, HeldLease>();
  let version = '';
  let malformed = 0;
  let workMilliseconds = 0;

  async function readChanges(): Promise<void> {
    const stats = await stat(file);
    const { ino, size, mtimeMs } = stats;
    const seen = `${ino} ${size} ${mtimeMs}`;
    if (seen === version) return;
    if (!stats.isFile()) throw badFile('a lease file must be an ordinary file', file);
    if (size > limits.leaseFileBytes) {
      throw limitExceeded(`a lease file can have at most ${limits.leaseFileBytes} bytes`, { file });
    }
    const bytes = await readFile(file);
    const startedAt = performance.now();
    // Host names can hold any bytes, and nothing that is read from the file is beyond ASCII.
    const text = new TextDecoder(utf16Variant(bytes) ?? 'utf-8').decode(bytes);
    // A last line with no end may be half written, until the file has been left alone for a while.
    const isSettled = /(?:^|[\r\n])$/.test(text.slice(-1)) || Date.now() - mtimeMs > 1000 * limits.leasePollSeconds;
    const parsed = parseLeases(isSettled ? text : text.slice(0, text.lastIndexOf('\n') + 1));
    if (!parsed) throw badFile('not a lease file of dnsmasq, ISC dhcpd or Kea', file);
    if (parsed.malformed > malformed) tally.refuse('malformed lease', parsed.malformed - malformed);
    malformed = parsed.malformed;

    const { events, held } = compare(reported, parsed.leases, now());
    workMilliseconds = performance.now() - startedAt;
    for (let at = 0; at < events.length; at += BATCH_EVENTS) {
      if (!(await tally.store(events.slice(at, at + BATCH_EVENTS)))) return;
    }
    reported = held;
    if (isSettled) version = seen;
  }

  let timer: NodeJS.Timeout | undefined;
  let isClosed = false;
  let reading: Promise<void> | undefined;

  function refuse(error: unknown): void {
    const problem = error instanceof InputError ? PROBLEMS[error.code] : undefined;
    tally.refuse(problem ?? 'the file cannot be read', 1, (error as NodeJS.ErrnoException).code);
  }

  function schedule(): void {
    if (isClosed) return;
    const poll = () => {
      reading = readChanges().catch(refuse).then(schedule);
    };
    timer = setTimeout(poll, Math.max(1000 * limits.leasePollSeconds, REST_PER_WORK * workMilliseconds));
    workMilliseconds = 0;
  }

  await readChanges().catch((error) => {
    // The DHCP server may simply not have started yet.
    if (error.code === 'ENOENT') return refuse(error);
    throw error instanceof InputError ? error : unreadableFile(file, error);
  });
  schedule();
  return {
    status: () => tally.status(file),
    async close() {
      isClosed = true;
      clearTimeout(timer);
      await reading;
    },
  };
}

/**
 * The events that lead from the leases reported so far to those in the file. A lease that is merely missing runs to its
 * end: dnsmasq empties its file before writing it again, and Kea moves old leases to another file.
 */
function compare(reported: Map<string, HeldLease>, leases: Map<string, Lease>, time: number) {
  const held = new Map([...reported].filter(([, { until }]) => until > time));
  const events: WifiEvent[] = [];
  for (const [address, { client, grantedAt = time, until }] of leases) {
    const before = held.get(address);
    const addresses = [address];
    if (client !== undefined && until > time) {
      held.set(address, { client, until });
      if (before?.client === client && before.until === until) continue;
      events.push({ kind: 'address', client, addresses, time: Math.min(grantedAt, time), until });
    } else if (before) {
      held.delete(address);
      events.push({ kind: 'address', client: before.client, addresses, time, until: time });
    }
  }
  return { events, held };
}
