import { createServer } from 'node:http';
import { schedule } from 'node-cron';
import { type Logger, pino } from 'pino';
import { Server } from 'socket.io';
import { badOption } from '../common/errors.js';
import { isLoopback, listen, parseAddress } from '../common/listen.js';
import { DEFAULT_STRATEGY, strategies } from '../placement/strategies.js';
import { MAX_MESSAGE_BYTES } from '../protocol/messages.js';
import type { AccessPoint } from '../traces/mobility-trace.js';
import { DEFAULT_GAP_SECONDS } from '../traces/presence.js';
import { type EdgeGrouping, SitePlan } from '../traces/site-plan.js';
import { acceptAgents } from './agent-hub.js';
import { createApi } from './api.js';
import { Coordinator } from './coordinator.js';
import { openDatabase } from './database.js';
import { Edges } from './edges.js';
import { EventLog } from './event-log.js';
import { Secrets } from './secrets.js';
import { type Statistics, statisticsOf } from './statistics.js';

const RETENTION_SECONDS = 30 * 86_400;

export interface ServerOptions {
  /** `HOST:PORT`; 127.0.0.1:7400 by default. */
  listen?: string;
  /** The folder for the database and key. Without one, nothing outlives the process. */
  data?: string;
  /** Required to listen beyond loopback. */
  token?: string;
  strategy?: string;
  /** Seconds after its last event at which a client counts as gone. */
  gap?: number;
  /** Positions, floors and groups, for the predictor. */
  accessPoints?: readonly AccessPoint[];
  /** Which edge serves which access point; by default each is its own. */
  grouping?: EdgeGrouping;
  /** Seconds since 1970. The demo passes a faster clock. */
  now?: () => number;
  logger?: Logger;
}

export interface RunningServer {
  url: string;
  statistics(): Statistics;
  close(): Promise<void>;
}

export async function startServer(options: ServerOptions = {}): Promise<RunningServer> {
  const { data, gap = DEFAULT_GAP_SECONDS, now = () => Date.now() / 1000, logger = pino({ enabled: false }) } = options;
  const token = options.token || undefined;
  const address = parseAddress(options.listen ?? '127.0.0.1:7400');
  if (!token && !isLoopback(address.host)) throw badOption(`set ROAMCACHE_TOKEN to listen on ${address.host}`);
  const strategy = strategies.choose(options.strategy ?? DEFAULT_STRATEGY).create();
  const plan = new SitePlan(options.accessPoints ?? [], options.grouping);
  const edgeNameOf = (accessPoint: string) => plan.edgeNameOf(accessPoint);

  const database = openDatabase(data);
  try {
    const log = new EventLog(database, now);
    const edges = new Edges();
    for (const name of plan.edgeNames) edges.named(name);
    const placeOf = (edge: string) => plan.placeOf(edge);
    const coordinator = new Coordinator({ strategy, gap, log, edges, edgeNameOf, placeOf, now });
    const parts = { coordinator, edges, log, secrets: new Secrets(data, token), logger };
    const dropExpired = () => log.dropReceivedBefore(now() - RETENTION_SECONDS);
    dropExpired();
    coordinator.restore();

    const http = createServer(createApi(parts, { now, edgeNameOf }));
    const url = `http://${await listen(http, address)}`;
    const io = new Server(http, {
      serveClient: false,
      transports: ['websocket'],
      maxHttpBufferSize: MAX_MESSAGE_BYTES,
      // Only browsers send an Origin, and no web page has any business posing as an agent.
      allowRequest: (request, answer) => answer(null, request.headers.origin === undefined),
    });
    acceptAgents(io, parts);
    const upkeep = schedule('17 * * * *', dropExpired);
    const sweeper = setInterval(() => coordinator.sweep(), 1000);

    return {
      url,
      statistics: () => statisticsOf(parts),
      async close() {
        clearInterval(sweeper);
        await upkeep.destroy();
        const closed = io.close();
        http.closeAllConnections();
        await closed;
        database.close();
      },
    };
  } catch (error) {
    database.close();
    throw error;
  }
}
