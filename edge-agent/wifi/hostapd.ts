import { execFile, spawn } from 'node:child_process';
import { basename, dirname } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { Logger } from 'pino';
import { parseHostapdMessage, parseStations } from '../../traces/wifi/hostapd.js';
import type { WifiEvent } from '../../traces/wifi/wifi-event.js';

const RETRY_MILLISECONDS = 1000;
/** hostapd_cli does not say when it has attached; this leaves it ample time. */
const ATTACH_MILLISECONDS = 250;
/** Listing again keeps a client that never moves present, and mends anything that was missed. */
const RELIST_MILLISECONDS = 300_000;
const LIST_TIMEOUT_MILLISECONDS = 15_000;
const MAX_LIST_BYTES = 16 * 2 ** 20;

export interface HostapdOptions {
  /** The control socket of each radio, such as `/var/run/hostapd/wlan0`. */
  sockets: string | readonly string[];
  /** The access point that all these radios make up. */
  accessPoint: string;
  /** Takes raw events. Stations that are already there come as `alive`. */
  onEvent(event: WifiEvent): void;
  logger: Logger;
  /** Seconds since 1970. */
  now?: () => number;
  /** The path of `hostapd_cli`, if it is not on PATH. */
  program?: string;
}

/** Follows hostapd's stations, through its restarts. Node has no Unix datagram sockets, so hostapd_cli holds them. */
export function watchHostapd(options: HostapdOptions): { close(): Promise<void> } {
  const stop = new AbortController();
  const watching = [options.sockets].flat().map((socket) => new RadioWatch(socket, options, stop.signal).run());
  return {
    async close() {
      stop.abort();
      await Promise.all(watching);
    },
  };
}

/** Resolves early when `signal` aborts. */
const pause = (milliseconds: number, signal: AbortSignal) => sleep(milliseconds, undefined, { signal }).catch(() => {});

class RadioWatch {
  private readonly radio: string;
  private readonly program: string;
  private readonly target: string[];
  private readonly stations = new Set<string>();
  /** Stations with an event since the list was asked for; the event is the newer word. */
  private changed?: Set<string>;
  private isAttached?: boolean;

  constructor(
    private readonly socket: string,
    private readonly options: HostapdOptions,
    private readonly closed: AbortSignal,
  ) {
    this.radio = basename(socket);
    this.program = options.program ?? 'hostapd_cli';
    this.target = ['-p', dirname(socket), '-i', this.radio];
  }

  async run(): Promise<void> {
    while (!this.closed.aborted) {
      const cause = await this.follow();
      if (this.closed.aborted) return;
      if (this.isAttached !== false)
        this.options.logger.warn({ socket: this.socket, cause }, 'not attached to hostapd');
      this.isAttached = false;
      await pause(RETRY_MILLISECONDS, this.closed);
    }
  }

  /** Runs one hostapd_cli until it ends, and says why it did. */
  private async follow(): Promise<string> {
    // It runs the action for each event. What it prints itself waits in a buffer; what echo prints comes at once.
    // It also pings hostapd every second, and ends when no answer comes.
    const child = spawn(this.program, [...this.target, '-G', '1', '-a', '/bin/echo'], {
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    const ended = new AbortController();
    const kill = () => child.kill();
    let cause = 'hostapd is not running, or this user may not use its socket';
    child.on('error', (error: NodeJS.ErrnoException) => {
      cause = `cannot run ${this.program} (${error.code})`;
    });
    this.closed.addEventListener('abort', kill);
    if (child.stdout) createInterface(child.stdout).on('line', (line) => this.hear(line));
    const exit = new Promise((resolve) => child.once('close', resolve)).then(() => ended.abort());

    await pause(ATTACH_MILLISECONDS, ended.signal);
    while (!ended.signal.aborted) {
      const isListed = await this.list();
      if (isListed && !this.isAttached) this.options.logger.info({ socket: this.socket }, 'attached to hostapd');
      this.isAttached ||= isListed;
      await pause(isListed ? RELIST_MILLISECONDS : RETRY_MILLISECONDS, ended.signal);
    }
    await exit;
    this.closed.removeEventListener('abort', kill);
    return cause;
  }

  /** A line is the interface's name, then the event. */
  private hear(line: string): void {
    const event = parseHostapdMessage(line.slice(line.indexOf(' ') + 1));
    if (!event) return;
    this.changed?.add(event.client);
    this.report(event);
  }

  private async list(): Promise<boolean> {
    const changed = new Set<string>();
    this.changed = changed;
    const limits = { signal: this.closed, timeout: LIST_TIMEOUT_MILLISECONDS, maxBuffer: MAX_LIST_BYTES };
    const answer = await promisify(execFile)(this.program, [...this.target, 'all_sta'], limits).catch(() => undefined);
    this.changed = undefined;
    if (!answer) return false;
    const stations = parseStations(answer.stdout);
    const listed = new Set(stations.map(({ client }) => client));
    for (const client of this.stations) {
      if (!listed.has(client) && !changed.has(client)) this.report({ kind: 'disconnect', client });
    }
    for (const station of stations) if (!changed.has(station.client)) this.report({ kind: 'alive', ...station });
    return true;
  }

  private report(event: Pick<WifiEvent, 'kind' | 'client' | 'age'>): void {
    if (this.closed.aborted) return;
    if (event.kind === 'disconnect') this.stations.delete(event.client);
    else this.stations.add(event.client);
    const { accessPoint, onEvent, now = () => Date.now() / 1000 } = this.options;
    onEvent({ ...event, accessPoint, radio: this.radio, time: now() });
  }
}
