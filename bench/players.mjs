// The delay of the first segment after a move, with prefetch and without: node bench/players.mjs [ROUNDS] [DELAY_MS]
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { createViteServer } from 'vitest/node';

const [rounds = 3, originDelayMs = 100] = process.argv.slice(2).map(Number);
if (!Number.isInteger(rounds) || rounds < 1 || !(originDelayMs >= 0)) {
  console.error('usage: node bench/players.mjs [ROUNDS] [DELAY_MS]');
  process.exit(2);
}

// The players' tests are TypeScript, which Node 20 cannot load by itself.
const loader = await createViteServer({
  root: fileURLToPath(new URL('..', import.meta.url)),
  configFile: false,
  logLevel: 'error',
  server: { middlewareMode: true, ws: false, watch: null },
  optimizeDeps: { noDiscovery: true },
});
const { walk } = await loader.ssrLoadModule('/test/players/support/walk.ts');
const { ffmpegPlayer } = await loader.ssrLoadModule('/test/players/support/players.ts');

// All play in real time, and no move waits for a prefetch: a late one counts against the figures.
const STREAMS = {
  'HLS on-demand': { layout: 'hls-separate-audio' },
  'HLS live': { layout: 'hls-separate-audio', live: true },
  'DASH on-demand': { layout: 'dash-timeline' },
  'DASH live': { layout: 'dash-time', live: true, concludes: false },
};
const player = ffmpegPlayer({ speed: 1, seconds: 11 });

function median(values) {
  const sorted = values.toSorted((one, other) => one - other);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function summary(answers) {
  const delays = answers.map(({ ms }) => ms);
  const prefetched = answers.filter(({ cache }) => cache.includes('detail=prefetched')).length;
  const ms = median(delays);
  return { ms, text: `${ms.toFixed(1)} (${Math.max(...delays).toFixed(1)})`, hits: `${prefetched}/${answers.length}` };
}

const rows = {};
for (const [name, stream] of Object.entries(STREAMS)) {
  const firsts = { roam: [], cachepop: [] };
  const bytes = { prefetched: 0, played: 0 };
  for (let round = 1; round <= rounds; round++) {
    console.error(`${name}, round ${round} of ${rounds}`);
    // Side by side, so that both meet the same load.
    await Promise.all(
      Object.keys(firsts).map(async (strategy) => {
        const { firstAfterMoves, statistics, answers } = await walk({ ...stream, strategy, player, originDelayMs });
        firsts[strategy].push(...firstAfterMoves.map(([main]) => main));
        if (strategy !== 'roam') return;
        bytes.prefetched += statistics.prefetchBytes;
        bytes.played += answers.reduce((sum, { body }) => sum + body.length, 0);
      }),
    );
  }
  const [on, off] = [summary(firsts.roam), summary(firsts.cachepop)];
  rows[name] = {
    'without, ms': off.text,
    'with, ms': on.text,
    ratio: (off.ms / on.ms).toFixed(1),
    'prefetched hits': on.hits,
    overhead: (bytes.prefetched / bytes.played).toFixed(2),
  };
}
await loader.close();

console.log('First video segment after a move: median (worst). With prefetch is roam; without is cachepop.');
console.log(`Origin delay ${originDelayMs} ms; Node ${process.version}; ${cpus().length} x ${cpus()[0].model}`);
console.table(rows);
