import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent } from 'undici';
import { NONE } from '../common/ids.js';
import { ratio } from '../common/quantities.js';
import { seededRandom } from '../common/random.js';
import { createDashboard } from '../dashboard/extension.js';
import type { OfferedTraces } from '../dashboard/replay/requests.js';
import { startAgent } from '../edge-agent/agent.js';
import { DEFAULT_STRATEGY } from '../placement/default-strategy.js';
import type { Core } from '../server/core.js';
import type { ServerExtension } from '../server/extension.js';
import { startServer } from '../server/server.js';
import type { Statistics } from '../server/statistics.js';
import type { MobilityTrace } from '../traces/mobility-trace.js';
import { DEFAULT_GAP_SECONDS } from '../traces/presence.js';
import { DELAY_MILLISECONDS, startOrigin } from './origin.js';
import { type Script, writeScript } from './script.js';
import { type Stage, type Stop, Walker } from './walker.js';

export interface DemoOptions {
  /** Its places are the edges. */
  trace: MobilityTrace;
  port: number;
  agents: number;
  clients: number;
  /** Trace seconds in each real second. */
  speed: number;
  segmentSeconds: number;
  /** Of the trace, played over and over. */
  stretchSeconds: number;
  /** The share of clients that watch one lecture together; the rest each play a video of their own. */
  shared: number;
  /** For the dashboard to replay. */
  traces?: OfferedTraces;
  strategy?: string;
  gap?: number;
  token?: string;
}

export interface DemoFigures extends Statistics {
  /** Seconds of the trace played so far. */
  traceSeconds: number;
  /** As the clients saw it: whether the first answer after a move said it was a hit. */
  firstRequestHitRatio: number;
  failures: number;
}

export interface RunningDemo {
  url: string;
  /** The dashboard, signed in. */
  pageUrl: string;
  /** What is real here and what is not, in words. */
  notice: string;
  token: string;
  strategy: string;
  agents: number;
  clients: number;
  figures(): DemoFigures;
  /** Stops the clients, and gives the final figures once all is shut down. */
  close(): Promise<DemoFigures>;
}

const nameOf = (client: number, lap: number) => `client-${client}-${lap}`;

/** Gives the model the trace's past, as a server that had been running would have it. None of it counts in a figure. */
function teach({ coordinator, secrets }: Core, { lessons, start, clients }: Script, trace: MobilityTrace): void {
  const cast = new Set(clients);
  const others = new Set(lessons.map(({ client }) => client).filter((client) => !cast.has(client)));
  const exits = [...others].map((client) => ({ at: 0, client, edge: NONE }));
  coordinator.relearn(
    [...lessons, ...exits].map(({ at, client, edge }) => ({
      time: start + at,
      client: secrets.pseudonymOf(nameOf(client, 1)),
      kind: edge === NONE ? 'left' : 'seen',
      place: trace.accessPoints[edge]?.name ?? null,
      source: 'api',
    })),
  );
}

function noticeFor({ trace, speed, shared }: DemoOptions, { lessons }: Script): string {
  const lecture = shared > 0 ? ` (${Math.round(100 * shared)}% share one lecture)` : '';
  return (
    `Demo: ${trace.synthetic ? 'synthetic' : 'recorded'} mobility and synthetic video${lecture}, at ${speed}× speed ` +
    `through real agents, with an origin ${DELAY_MILLISECONDS} ms away. ` +
    `The model ${lessons.length > 0 ? 'first learned the earlier part of the trace' : 'started cold'}.`
  );
}

/** Plays the script again and again, each time with new clients, so that the jump back makes no handover. */
async function perform(
  script: Script,
  stops: Map<number, Stop>,
  stage: Stage,
  { speed, shared }: DemoOptions,
  signal: AbortSignal,
) {
  const audience = new Set(
    script.clients.toSorted((a, b) => a - b).slice(0, Math.round(shared * script.clients.length)),
  );
  for (let lap = 1; !signal.aborted; lap++) {
    const walkers = new Map(
      script.clients.map((client) => [client, new Walker(nameOf(client, lap), stage, audience.has(client))]),
    );
    const begun = performance.now();
    const until = (at: number) =>
      sleep(Math.max(0, begun + (1000 * at) / speed - performance.now()), undefined, { signal }).catch(() => {});
    for (const { at, client, edge } of script.moves) {
      await until(at);
      if (signal.aborted) break;
      void walkers.get(client)?.moveTo(stops.get(edge));
    }
    await until(script.moves[script.moves.length - 1].at + stage.segmentSeconds);
    await Promise.all([...walkers.values()].map((walker) => walker.moveTo(undefined)));
  }
}

/** An origin, a server, an agent for each edge and moving HTTP clients, all on loopback in this process. */
export async function startDemo(options: DemoOptions): Promise<RunningDemo> {
  const { trace, speed, segmentSeconds, strategy = DEFAULT_STRATEGY, gap = DEFAULT_GAP_SECONDS } = options;
  const script = writeScript(trace, gap, {
    edges: options.agents,
    clients: options.clients,
    seconds: options.stretchSeconds,
  });
  const notice = noticeFor(options, script);
  const token = options.token || randomBytes(16).toString('hex');
  let begun: number | undefined;
  const traceSeconds = () => (begun === undefined ? 0 : (speed * (performance.now() - begun)) / 1000);
  const now = () => script.start + traceSeconds();

  const running: { close(): Promise<void> }[] = [];
  const keep = <Part extends (typeof running)[number]>(part: Part) => {
    running.unshift(part);
    return part;
  };
  const closeAll = async () => {
    for (const part of running.splice(0)) await part.close();
  };

  try {
    const listen = `127.0.0.1:${options.port}`;
    const nameOfEdge = (edge: number) => trace.accessPoints[edge].name;
    const earlier = script.earlier.map(({ from, to }) => ({ from: nameOfEdge(from), to: nameOfEdge(to) }));
    const dashboard = await createDashboard({ notice, traces: options.traces, earlier });
    const start: ServerExtension['start'] = (services, io) => {
      teach(services.core, script, trace);
      return dashboard.start(services, io);
    };
    const accessPoints = script.edges.map((edge) => trace.accessPoints[edge]);
    const server = keep(
      await startServer({ listen, token, strategy, gap, now, accessPoints }, { ...dashboard, start }),
    );
    const origin = keep(await startOrigin());
    const stops = new Map<number, Stop>();
    for (const edge of script.edges) {
      const { name } = trace.accessPoints[edge];
      const settings = { origins: [origin.url], server: server.url, token, strategy, edge: name, cacheSize: '16MB' };
      const agent = keep(await startAgent({ ...settings, listen: '127.0.0.1:0' }));
      await agent.connected;
      stops.set(edge, { accessPoint: name, agentUrl: agent.url });
    }

    const dispatcher = keep(new Agent());
    const tally = { segments: 0, failures: 0, firstRequests: 0, firstRequestHits: 0 };
    const announce: Stage['announce'] = async (client, ap) => {
      const { statusCode, body } = await dispatcher.request({
        origin: server.url,
        path: '/api/v1/events',
        method: 'POST',
        headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
        body: JSON.stringify([{ time: new Date(1000 * now()).toISOString(), client, ap }]),
      });
      const answer = await body.text();
      if (statusCode !== 200) throw new Error(answer);
    };
    const lectureSegment = () => Math.floor(traceSeconds() / segmentSeconds);
    const stage = {
      dispatcher,
      tally,
      announce,
      lectureSegment,
      random: seededRandom(1),
      segmentSeconds,
      segmentMilliseconds: (1000 * segmentSeconds) / speed,
    };
    const curtain = new AbortController();
    begun = performance.now();
    const performed = perform(script, stops, stage, options, curtain.signal);

    const figures = () => ({
      ...server.statistics(),
      traceSeconds: traceSeconds(),
      firstRequestHitRatio: ratio(tally.firstRequestHits, tally.firstRequests),
      failures: tally.failures,
    });
    return {
      url: server.url,
      pageUrl: `${server.url}/#${new URLSearchParams({ token })}`,
      notice,
      token,
      strategy,
      agents: stops.size,
      clients: script.clients.length,
      figures,
      async close() {
        curtain.abort();
        await performed;
        const final = figures();
        await closeAll();
        return final;
      },
    };
  } catch (error) {
    await closeAll();
    throw error;
  }
}
