import { createServer } from 'node:http';
import { createServer as createTlsServer, Server as TlsServer } from 'node:https';
import { pino } from 'pino';
import { Server } from 'socket.io';
import type { z } from 'zod';
import { followCertificate, readCertificate } from '../common/certificate.js';
import { badOption, messageOf } from '../common/errors.js';
import { isLoopback, listen, parseAddress } from '../common/listen.js';
import { describeIssue } from '../common/schema-issue.js';
import { MAX_MESSAGE_BYTES } from '../protocol/messages.js';
import { AgentHub } from './agent-hub.js';
import { createApi, isFromThisMachine } from './api/api.js';
import type { Services } from './api/route.js';
import { leaveCluster } from './cluster/membership.js';
import { Core, type CoreOptions } from './core.js';
import type { ServerExtension } from './extension.js';
import { Journal } from './journal.js';
import { Preloads } from './preloads.js';
import { Purges } from './purges.js';
import { sourceSettingsSchema } from './sources/settings.js';
import { type SourceStatus, type Sources, startSources } from './sources/sources.js';
import { type Statistics, statisticsOf } from './statistics.js';
import { Upkeep, type UpkeepOptions } from './upkeep.js';

const DRAIN_MILLISECONDS = 5000;
const TICKS_PER_PURGE_RETRY = 30;

export interface ServerOptions extends CoreOptions, UpkeepOptions {
  /** `HOST:PORT`; 127.0.0.1:7400 by default. */
  listen?: string;
  /** PEM files, read again when they change. */
  tls?: { cert: string; key: string };
  /** With `nearest`, agents take a miss to the nearest edge that holds the object. `shortest` by default. */
  routing?: string;
  /** The URL of a Redis, through which this server and others act as one. */
  redis?: string;
  /** RADIUS, syslog and lease files. */
  sources?: z.input<typeof sourceSettingsSchema>;
}

export interface RunningServer {
  url: string;
  /** Resolves, with the cause, if a server has had to close itself because it cannot follow its cluster. */
  failed: Promise<string>;
  statistics(): Statistics;
  /** With the address that each really listens on. */
  sources(): SourceStatus[];
  /** Finishes requests under way, stores what it has taken, and saves the model. */
  close(): Promise<void>;
}

export async function startServer(options: ServerOptions = {}, extension?: ServerExtension): Promise<RunningServer> {
  const address = parseAddress(options.listen ?? '127.0.0.1:7400');
  const sourceSettings = sourceSettingsSchema.safeParse(options.sources ?? {});
  if (!sourceSettings.success) throw badOption(`sources.${describeIssue(sourceSettings.error)}`);
  const { routing = 'shortest' } = options;
  if (routing !== 'shortest' && routing !== 'nearest')
    throw badOption(`a live server's routing is shortest or nearest, not "${routing}"`);
  const certificate = options.tls && readCertificate(options.tls);

  const logger = options.logger ?? pino({ enabled: false });
  /** Undone in reverse order, at shutdown or when a later step of starting fails. */
  const steps: (() => unknown)[] = [];
  const undo = async () => {
    for (const step of steps.splice(0).reverse()) {
      await Promise.resolve()
        .then(step)
        .catch((error) => logger.error({ cause: messageOf(error) }, 'a step of the shutdown failed'));
    }
  };

  try {
    const cluster =
      options.redis === undefined
        ? undefined
        : await (await import('./cluster/cluster.js')).Cluster.join(options.redis, options);
    steps.push(() => cluster?.close());
    const core = new Core(cluster ? { ...options, accessPoints: undefined } : options);
    const { intake, database, now } = core;
    steps.push(
      () => core.close(),
      () => cluster?.close(),
    );
    if (!cluster && leaveCluster(database))
      logger.warn('this data folder has left its cluster, since no Redis was given');
    if (core.tokens.isOpen && !isLoopback(address.host)) {
      throw badOption(
        `listening on ${address.host} needs a credential: set ROAMCACHE_TOKEN, or run "roamcache token create"`,
      );
    }
    const journal = new Journal(() => services);
    // A failure has been logged where it happened, and leaves the handover without an outcome.
    core.answered = (judgement) => void journal.submit('judged', judgement).catch(() => {});
    const [preloads, purges] = [new Preloads(core, journal), new Purges(core, journal)];
    const upkeep = new Upkeep(core, preloads, journal, options);

    let sources: Sources | undefined;
    let isStopping = false;
    const services: Services = {
      core,
      journal,
      preloads,
      purges,
      upkeep,
      sources: { status: () => sources?.status() ?? [] },
      credentialsChanged: () => hub.checkCredentials(),
      isReady: () => !isStopping && database.isWritable && (cluster?.isReady ?? true),
    };
    const api = createApi(services, extension);
    const http = certificate ? createTlsServer(certificate, api) : createServer(api);
    const io = new Server(http, {
      serveClient: false,
      transports: ['websocket'],
      maxHttpBufferSize: MAX_MESSAGE_BYTES,
      connectTimeout: 10_000,
      // An agent begins to prefetch by itself only once it has noticed that the server is gone.
      pingInterval: 5000,
      pingTimeout: 10_000,
      allowRequest: (request, answer) =>
        answer(null, !isStopping && (!core.tokens.isOpen || isFromThisMachine(request))),
    });
    steps.push(() => io.close());
    cluster?.attach(io, services);
    const hub = new AgentHub(io, core, journal, {
      routesNearest: routing === 'nearest',
      onChange(arrived) {
        cluster?.agentsChangedHere();
        if (arrived) void purges.catchUp(arrived);
      },
    });
    let fail = (_cause: string) => {};
    const failed = new Promise<string>((resolve) => {
      fail = resolve;
    });
    await cluster?.start(services, { onAgentsChanged: () => hub.agentsChanged(), onFault: fail });
    if (cluster && options.accessPoints) await journal.submit('listed', [...options.accessPoints]);
    steps.push(() => upkeep.stop());
    await upkeep.start(cluster?.jobs);
    const stopExtension = extension?.start(services, io);
    steps.push(() => stopExtension?.());
    sources = await startSources(
      sourceSettings.data,
      { ingest: (events, source) => journal.submit('heard', { events, source }) },
      { now, logger },
    );
    steps.push(() => sources?.close());
    const url = `${certificate ? 'https' : 'http'}://${await listen(http, address)}`;
    if (http instanceof TlsServer && options.tls && certificate)
      steps.push(followCertificate(http, options.tls, certificate, logger));
    if (core.tokens.isOpen) logger.warn('no token exists, so anyone on this machine can use the server');

    let ticks = 0;
    const ticker = setInterval(() => {
      try {
        intake.release();
        core.coordinator.sweep();
        core.coordinator.management?.tick(now());
        hub.tick();
        preloads.tick();
        if (++ticks % TICKS_PER_PURGE_RETRY === 0) purges.retry();
      } catch (error) {
        logger.error({ cause: messageOf(error) }, 'housekeeping failed');
      }
    }, 1000);

    steps.push(async () => {
      isStopping = true;
      clearInterval(ticker);
      const impatience = setTimeout(() => http.closeAllConnections(), DRAIN_MILLISECONDS);
      const idleSweeper = setInterval(() => http.closeIdleConnections(), 50);
      await Promise.all([sources?.close(), io.close()]).finally(() => {
        clearTimeout(impatience);
        clearInterval(idleSweeper);
      });
      await cluster?.close();
      intake.release(true);
      if (options.data !== undefined) core.saveModel();
    });
    let closing: Promise<void> | undefined;
    const close = () => (closing ??= undo());
    return {
      url,
      failed: failed.then((cause) => close().then(() => cause)),
      statistics: () => statisticsOf(core),
      sources: services.sources.status,
      close,
    };
  } catch (error) {
    await undo();
    throw error;
  }
}
