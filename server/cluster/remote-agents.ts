import { createAdapter } from '@socket.io/redis-streams-adapter';
import type { Redis } from 'ioredis';
import { type Server, Socket } from 'socket.io';
import { AGENT_NAMESPACE } from '../../protocol/messages.js';
import { type Edges, linkTo } from '../edges.js';
import { KEYS } from './keys.js';

/** The news of a change is not sent by a server that dies, so the list is also read afresh this often. */
const TICKS_PER_REFRESH = 5;
const NEWS = 'agents changed';

/** Knows, through socket.io's adapter, of the agents that are connected to the other servers. */
export class RemoteAgents {
  private readonly connections: Redis[] = [];
  private ticks = 0;
  private isStale = true;
  private hasNews = false;

  /** `redis` must queue its commands while it is cut off: the adapter would spin on errors. */
  constructor(
    redis: Redis,
    private readonly io: Server,
    private readonly edges: Edges,
  ) {
    const duplicate = redis.duplicate.bind(redis);
    const client = Object.assign(this.tame(redis), { duplicate: () => this.tame(duplicate()) });
    // Publications are heard in every numbered database of a Redis.
    const channelPrefix = `${KEYS.sockets}:${redis.options.db}`;
    io.adapter(createAdapter(client, { streamName: KEYS.sockets, channelPrefix, maxLen: 1000 }));
    io.of(AGENT_NAMESPACE).on(NEWS, () => {
      this.isStale = true;
    });
  }

  /** An agent has come to this server or left it, perhaps for another. */
  changedHere(): void {
    this.hasNews = this.isStale = true;
  }

  /** True if any edge's agent has come, gone or moved. */
  async tick(): Promise<boolean> {
    const agents = this.io.of(AGENT_NAMESPACE);
    if (this.connections.some(({ status }) => status !== 'ready')) return false;
    if (this.hasNews) agents.serverSideEmit(NEWS);
    this.hasNews = false;
    if (!this.isStale && ++this.ticks % TICKS_PER_REFRESH !== 0) return false;
    this.isStale = false;

    const elsewhere = (await agents.fetchSockets()).filter((socket) => !(socket instanceof Socket));
    const links = new Map(elsewhere.map((socket) => [this.edges.named(socket.data.edge), linkTo(socket)]));
    let hasChanged = false;
    for (const edge of this.edges.all) {
      if (edge.agent?.socket) continue;
      hasChanged ||= edge.agent?.peerUrl !== links.get(edge)?.peerUrl;
      edge.agent = links.get(edge);
    }
    return hasChanged;
  }

  close(): void {
    for (const connection of this.connections) connection.disconnect();
  }

  /** The adapter closes its own connections only once they answer, and handles no failure to publish or subscribe. */
  private tame(connection: Redis): Redis {
    const [publish, subscribe] = [connection.publish.bind(connection), connection.subscribe.bind(connection)];
    this.connections.push(connection);
    return Object.assign(connection, {
      publish: (channel: string, message: Buffer) => publish(channel, message).catch(() => 0),
      subscribe: (channels: string[]) => subscribe(...channels).catch(() => 0),
    });
  }
}
