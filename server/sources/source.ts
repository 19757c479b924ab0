import type { Logger } from 'pino';
import type { Aliases } from '../../traces/wifi/aliases.js';
import type { WifiEvent } from '../../traces/wifi/wifi-event.js';

/** Every limit on live input; docs/events.md lists them. */
export const SOURCE_LIMITS = {
  /** From one sender. A burst can be twice as many. */
  messagesPerSecond: 5000,
  syslogBytes: 8192,
  connections: 4096,
  connectionsPerSender: 16,
  /** Syslog events, and apart from them RADIUS requests, that wait to be stored. */
  waiting: 20_000,
  leaseFileBytes: 64 * 2 ** 20,
  leasePollSeconds: 1,
};

export interface EventSink {
  /** Takes raw events, and resolves once they are durably stored. */
  ingest(events: WifiEvent[], source: 'radius' | 'syslog' | 'dhcp'): Promise<void>;
}

export interface SourceStatus {
  /** `radius`, `syslog` or `leases`. */
  name: string;
  /** The `host:port` really bound, or the path of a lease file. */
  address: string;
  /** Events stored. */
  accepted: number;
  /** Sound messages with nothing to store: other log lines, retransmissions. */
  ignored: number;
  /** Messages by the reason why they were not used. The reasons are a fixed set. */
  refused: Record<string, number>;
  /** Seconds since 1970; null until there is an event. */
  lastEventAt: number | null;
}

export interface RunningSource {
  status(): SourceStatus;
  /** Stops listening, and waits for what was already taken to be stored. */
  close(): Promise<void>;
}

export interface SourceContext {
  sink: EventSink;
  aliases: Aliases;
  limits: typeof SOURCE_LIMITS;
  logger: Logger;
  /** Seconds since 1970. */
  now(): number;
}
