import type { Command } from 'commander';
import { badOption } from '../../common/errors.js';
import { parseInRange, parseSeconds } from '../../common/quantities.js';
import type { DemoFigures } from '../../demo/demo.js';
import { gapOf, type MobilityFlags, readTraceFor, withMobilityOptions } from '../options.js';
import { count, percent, printJson } from '../output/table.js';
import { untilStopped } from '../signals.js';

const REPORT_MILLISECONDS = 2000;
const MAX_DURATION_SECONDS = 7 * 86_400;

interface DemoFlags extends MobilityFlags {
  port: string;
  mobility: string[];
  strategy?: string;
  duration?: string;
  speed: string;
  segment: string;
  stretch: string;
  shared: string;
  agents: string;
  clients: string;
  json?: boolean;
}

function progressLine(figures: DemoFigures): string {
  return [
    `${Math.floor(figures.traceSeconds / 60)} min`.padStart(8),
    `${count(figures.streamingHandovers).padStart(5)} handovers`,
    `seamless ${percent(figures.seamlessRatio).padStart(6)}`,
    `overhead ${figures.overhead.toFixed(2)}`,
    `first request hit ${percent(figures.firstRequestHitRatio).padStart(6)}`,
    ...(figures.failures > 0 ? [`${count(figures.failures)} FAILED requests`] : []),
  ].join('   ');
}

async function run(flags: DemoFlags): Promise<void> {
  const stopped = untilStopped();
  const duration = flags.duration === undefined ? undefined : parseSeconds(flags.duration, '--duration');
  if (duration !== undefined && duration > MAX_DURATION_SECONDS) throw badOption('--duration can be at most 7d');
  const settings = {
    port: parseInRange('--port', flags.port, 0, 65_535, true),
    agents: parseInRange('--agents', flags.agents, 2, 100, true),
    clients: parseInRange('--clients', flags.clients, 1, 1000, true),
    speed: parseInRange('--speed', flags.speed, 0.1, 1000),
    segmentSeconds: parseInRange('--segment', String(parseSeconds(flags.segment, '--segment')), 0.1, 3600),
    stretchSeconds: parseInRange('--stretch', String(parseSeconds(flags.stretch, '--stretch')), 30, 86_400),
    shared: parseInRange('--shared', flags.shared, 0, 1),
    strategy: flags.strategy,
    gap: gapOf(flags),
    token: process.env.ROAMCACHE_TOKEN,
  };
  const { grouped: trace } = await readTraceFor(flags.mobility, flags);
  const { mobility, aps, grid, edges, edgePattern, gap, seed } = flags;
  const traces = { "The demo's trace": { mobility, aps, grid, edges, edgePattern, gap, seed } };
  const demo = await (await import('../../demo/demo.js')).startDemo({ ...settings, trace, traces });

  const say = flags.json ? console.error : console.log;
  const source = trace.synthetic ? 'synthetic mobility' : 'recorded mobility';
  say(
    `roamcache demo: ${demo.clients} clients play synthetic video through ${demo.agents} agents, using ${demo.strategy}`,
  );
  say(demo.notice);
  // The operator's own token may be in use elsewhere, and stays out of terminals and logs.
  const address = settings.token ? `${demo.url}/ and sign in with ROAMCACHE_TOKEN` : demo.pageUrl;
  say(`\n  Open ${address}\n\nCtrl-C stops.`);
  // On a terminal the figures keep to one line, so that the address stays in sight.
  const isOneLine = process.stdout.isTTY && process.stdout.columns >= 80 && !flags.json;
  const report = (line: string) =>
    isOneLine ? process.stdout.write(`\r${line.slice(0, process.stdout.columns - 1)}\x1b[K`) : say(line);
  const reporter = setInterval(() => report(progressLine(demo.figures())), REPORT_MILLISECONDS);
  let limit: NodeJS.Timeout | undefined;
  await new Promise((resolve) => {
    void stopped.then(resolve);
    if (duration !== undefined) limit = setTimeout(resolve, 1000 * duration);
  });
  clearInterval(reporter);
  clearTimeout(limit);

  const figures = await demo.close();
  if (flags.json) printJson({ synthetic: trace.synthetic, ...figures, clients: demo.clients });
  else console.log(`\nIn all, on ${source}:\n${progressLine(figures)}`);
}

export function addDemoCommand(program: Command): void {
  const command = program
    .command('demo')
    .description('run an origin, a server, agents and moving clients on loopback, and show them on the dashboard')
    .option('--port <port>', "the server's port; 0 takes any free one", '7400')
    .option('--mobility <file...>', 'the trace that the clients follow', ['synthetic-campus:days=3'])
    .option('--strategy <name>', 'what to prefetch (default roam); cachepop prefetches nothing')
    .option('--duration <time>', 'stop after this much real time')
    .option('--speed <factor>', 'trace seconds in each real second', '4')
    .option('--stretch <time>', 'how much of the trace to play, over and over', '7min')
    .option('--shared <share>', 'the share of clients that watch one lecture together', '0.33')
    .option('--segment <time>', 'the length of a segment, in trace time', '8')
    .option('--agents <count>', 'the most edges to run', '60')
    .option('--clients <count>', 'the most clients to move', '60');
  withMobilityOptions(command).option('--json', 'print the final figures as one JSON document').action(run);
}
