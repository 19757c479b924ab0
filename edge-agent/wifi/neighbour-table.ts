import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Logger } from 'pino';
import { z } from 'zod';
import { canonicalAddress, canonicalMac } from '../../traces/wifi/wifi-event.js';

const REFRESH_SECONDS = 5;
const SECONDS_BETWEEN_MISS_REFRESHES = 1;
/** An older copy may name the former holder of an address, which is worse than naming nobody. */
const MAX_AGE_SECONDS = 30;
/** A client that changed its address has two for a while. With more, it is answering ARP for others. */
const MAX_IPV4_ADDRESSES = 2;
const IP_LIMITS = { timeout: 5000, maxBuffer: 64 * 2 ** 20 };

const neighboursSchema = z.array(
  // `router` is there, as null, for a neighbour that says it routes IPv6.
  z.object({ dst: z.string(), lladdr: z.string().optional(), router: z.unknown().optional() }),
);
const hopSchema = z.object({ gateway: z.string().optional(), via: z.object({ host: z.string() }).optional() });
const routesSchema = z.array(hopSchema.extend({ nexthops: z.array(hopSchema).default([]) }));

export interface NeighbourTableOptions {
  logger: Logger;
  /** Seconds. */
  now?: () => number;
  /** Runs iproute2's `ip` with these arguments, and gives what it prints. */
  ip?: (args: string[]) => Promise<string>;
}

const runIp = async (args: string[]) => (await promisify(execFile)('ip', args, IP_LIMITS)).stdout;

/** A copy of the kernel's ARP and IPv6 neighbour tables, for clients on the same link as this machine. */
export class NeighbourTable {
  private macs = new Map<string, string>();
  private readAt = Number.NEGATIVE_INFINITY;
  private askedAt = Number.NEGATIVE_INFINITY;
  private reading?: Promise<void>;
  private isFailing = false;
  private timer?: NodeJS.Timeout;
  private readonly now: () => number;

  constructor(private readonly options: NeighbourTableOptions) {
    this.now = options.now ?? (() => performance.now() / 1000);
    this.timer = setInterval(() => this.refresh(), 1000 * REFRESH_SECONDS).unref();
    void this.refresh();
  }

  /** Never waits. A miss has the table read again, so a new client is known by one of its next requests. */
  macOf(address: string): string | undefined {
    const time = this.now();
    const mac = time - this.readAt <= MAX_AGE_SECONDS ? this.macs.get(canonicalAddress(address) ?? '') : undefined;
    if (mac === undefined && this.timer && time - this.askedAt >= SECONDS_BETWEEN_MISS_REFRESHES) void this.refresh();
    return mac;
  }

  /** Reads the table now, or joins the reading under way. It never rejects. */
  refresh(): Promise<void> {
    this.reading ??= this.read().finally(() => {
      this.reading = undefined;
    });
    return this.reading;
  }

  close(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private async read(): Promise<void> {
    const { ip = runIp, logger } = this.options;
    const ask = async (...args: string[]): Promise<unknown> => JSON.parse((await ip(['-j', ...args])) || '[]');
    this.askedAt = this.now();
    try {
      // Asked for every table, `ip` lists the routes of both IP versions.
      const [neighbours, routes] = await Promise.all([ask('neigh', 'show'), ask('route', 'show', 'table', 'all')]);
      this.macs = clientMacs(neighboursSchema.parse(neighbours), routesSchema.parse(routes));
      this.readAt = this.askedAt;
      this.isFailing = false;
    } catch (error) {
      // The error's message might quote the table.
      const { code, name } = error as NodeJS.ErrnoException;
      if (!this.isFailing) logger.warn({ cause: code ?? name }, 'cannot read the neighbour table with "ip -j neigh"');
      this.isFailing = true;
    }
  }
}

/** Leaves out every router, whose MAC address stands for all the clients behind it. */
function clientMacs(
  neighbours: z.output<typeof neighboursSchema>,
  routes: z.output<typeof routesSchema>,
): Map<string, string> {
  const hops = routes.flatMap((route) => [route, ...route.nexthops]);
  const gateways = new Set(hops.map(({ gateway, via }) => canonicalAddress(gateway ?? via?.host ?? '')));
  const macs = new Map<string, string>();
  const ipv4Counts = new Map<string, number>();
  const routers = new Set<string>();
  const ambiguous = new Set<string>();
  for (const { dst, lladdr = '', router } of neighbours) {
    const address = canonicalAddress(dst);
    const mac = canonicalMac(lladdr);
    if (address === undefined || mac === undefined) continue;
    const count = (ipv4Counts.get(mac) ?? 0) + (address.includes(':') || macs.has(address) ? 0 : 1);
    ipv4Counts.set(mac, count);
    if (router !== undefined || gateways.has(address) || count > MAX_IPV4_ADDRESSES) routers.add(mac);
    // Two links can each have this address.
    if ((macs.get(address) ?? mac) !== mac) ambiguous.add(address);
    macs.set(address, mac);
  }
  return new Map([...macs].filter(([address, mac]) => !routers.has(mac) && !ambiguous.has(address)));
}
