import ipaddr from 'ipaddr.js';
import { boundedMap } from '../../traces/wifi/bounded-map.js';
import { canonicalAddress } from '../../traces/wifi/wifi-event.js';

const SENDERS_REMEMBERED = 20_000;
const BURST_SECONDS = 2;

type Network = ReturnType<typeof ipaddr.parseCIDR>;

function parseNetwork(text: string): Network {
  if (text.includes('/')) return ipaddr.parseCIDR(text);
  const address = ipaddr.process(text);
  return [address, address.kind() === 'ipv4' ? 32 : 128];
}

/** One address that may send, with its allowance of messages. */
export class Sender<Entry> {
  private allowance = Number.POSITIVE_INFINITY;
  private countedAt = 0;

  constructor(
    readonly address: string,
    readonly entry: Entry,
    private readonly perSecond: number,
  ) {}

  /** Counts a message. False if it is over the rate. */
  admit(time: number): boolean {
    const earned = Math.max(0, time - this.countedAt) * this.perSecond;
    this.allowance = Math.min(BURST_SECONDS * this.perSecond, this.allowance + earned);
    this.countedAt = time;
    if (this.allowance < 1) return false;
    this.allowance--;
    return true;
  }
}

/** The listed senders. Where networks overlap, the narrowest counts. */
export class Senders<Entry extends { address: string }> {
  private readonly networks: { network: Network; entry: Entry }[];
  private readonly known = boundedMap<Sender<Entry>>(SENDERS_REMEMBERED);

  constructor(
    entries: readonly Entry[],
    private readonly messagesPerSecond: number,
  ) {
    this.networks = entries
      .map((entry) => ({ network: parseNetwork(entry.address), entry }))
      .sort((a, b) => b.network[1] - a.network[1]);
  }

  find(remoteAddress = ''): Sender<Entry> | undefined {
    const known = this.known.get(remoteAddress);
    const text = known ? undefined : canonicalAddress(remoteAddress);
    if (text === undefined) return known;
    const address = ipaddr.parse(text);
    const listed = this.networks.find(({ network }) => network[0].kind() === address.kind() && address.match(network));
    if (!listed) return undefined;
    const sender = new Sender(text, listed.entry, this.messagesPerSecond);
    this.known.set(remoteAddress, sender);
    return sender;
  }
}
