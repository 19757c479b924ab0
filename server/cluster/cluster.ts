import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import type { RunCoordinator } from 'node-cron';
import type { Server } from 'socket.io';
import { badOption, messageOf } from '../../common/errors.js';
import { connectRedis } from '../../common/redis.js';
import type { Services } from '../api/route.js';
import { sendCopy } from './copies.js';
import { prepareFolder } from './joining.js';
import { KEYS } from './keys.js';
import { RemoteAgents } from './remote-agents.js';
import { SharedLog } from './shared-log.js';
import { notePosition, trim } from './trimming.js';

const COMMAND_MILLISECONDS = 5000;
const SETTLING_SECONDS = 30;
/** An idle cluster still moves on, so that its last entries can be trimmed. */
const TICKS_PER_BEAT = 10;
/** Longer than two servers' clocks can differ. */
const JOB_CLAIM_SECONDS = 3600;

/** A command that cannot be sent now fails at once, and is never sent twice: its sender is told, and tries again. */
const IMPATIENT = {
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  commandTimeout: COMMAND_MILLISECONDS,
};

export interface ClusterListeners {
  onAgentsChanged(): void;
  /** This server can follow the log no further, and what it holds is going stale. */
  onFault(fault: string): void;
}

/**
 * Makes a server one of several. Each keeps the whole state in its own database and gives orders to its own
 * agents; Redis puts their changes in one order.
 */
export class Cluster {
  /** Lets one server run each firing of a scheduled job. */
  readonly jobs: RunCoordinator = {
    shouldRun: async (slot) =>
      this.isReady && (await this.writer.set(KEYS.job(slot), '', 'EX', JOB_CLAIM_SECONDS, 'NX')) !== null,
  };
  private log: SharedLog | undefined;
  private agents: RemoteAgents | undefined;
  private ticker: NodeJS.Timeout | undefined;
  private readonly chores = new Map<string, Promise<unknown>>();
  private isStopping = false;

  private constructor(
    private readonly data: string,
    private readonly writer: Redis,
    private readonly reader: Redis,
    private readonly patient: Redis,
  ) {}

  /** Connects, and readies the data folder, which must not yet be open. */
  static async join(url: string, { data, token }: { data?: string; token?: string }): Promise<Cluster> {
    if (data === undefined) throw badOption('each server of a cluster needs a data folder of its own');
    const connections: Redis[] = [];
    try {
      for (const options of [
        {},
        { ...IMPATIENT, enableAutoPipelining: true },
        IMPATIENT,
        { maxRetriesPerRequest: null },
      ])
        connections.push(await connectRedis(url, options));
      const [joiner, writer, reader, patient] = connections;
      await prepareFolder(joiner, data, token);
      joiner.disconnect();
      return new Cluster(data, writer, reader, patient);
    } catch (error) {
      for (const connection of connections) connection.disconnect();
      if ((error as Error).name === 'ReplyError')
        throw badOption(`Redis, which must be 6.2 or later, says: ${messageOf(error)}`);
      throw error;
    }
  }

  get isReady(): boolean {
    return this.writer.status === 'ready' && this.log?.fault === undefined;
  }

  /** Must come before any namespace is used. */
  attach(io: Server, { core }: Services): void {
    this.agents = new RemoteAgents(this.patient, io, core.edges);
  }

  /** Resolves once this server has caught up. */
  async start(services: Services, { onAgentsChanged, onFault }: ClusterListeners): Promise<void> {
    const { core, journal } = services;
    const { writer, data } = this;
    const log = new SharedLog(writer, this.reader, services, onFault);
    this.log = log;
    journal.share = (kind, change) => log.share(kind, change);
    while (
      !(await log.share(null, null).then(
        () => true,
        () => false,
      ))
    ) {
      if (log.fault) throw badOption(log.fault);
      core.logger.info("catching up with the cluster's log");
      await sleep(1000);
    }

    let ticks = 0;
    const chores = {
      agents: async () => (await this.agents?.tick()) && onAgentsChanged(),
      copies: () => sendCopy(writer, core, data, () => this.isStopping),
      trimming: () => trim(writer),
      beat: async () => ++ticks % TICKS_PER_BEAT === 0 && (await log.share(null, null)),
      async position() {
        core.database.commit();
        const { identity, position } = log.stored();
        // A Redis that comes back empty is the same cluster's still.
        if (!(await writer.exists(KEYS.identity)))
          await writer.multi().set(KEYS.settling, '', 'EX', SETTLING_SECONDS).set(KEYS.identity, identity, 'NX').exec();
        await notePosition(writer, data, position);
      },
    };
    this.ticker = setInterval(() => {
      for (const [name, chore] of Object.entries(chores)) {
        if (!this.isReady || this.chores.has(name)) continue;
        const failed = (error: unknown) =>
          this.isStopping || core.logger.warn({ chore: name, cause: messageOf(error) }, 'cluster upkeep failed');
        this.chores.set(
          name,
          chore()
            .catch(failed)
            .finally(() => this.chores.delete(name)),
        );
      }
    }, 1000);
  }

  agentsChangedHere(): void {
    this.agents?.changedHere();
  }

  async close(): Promise<void> {
    this.isStopping = true;
    clearInterval(this.ticker);
    await this.log?.stop();
    await this.chores.get('copies');
    this.agents?.close();
    for (const connection of [this.writer, this.reader, this.patient]) connection.disconnect();
  }
}
