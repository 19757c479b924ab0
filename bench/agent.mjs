// The agent's hits beside nginx's proxy cache, one core each: node bench/agent.mjs [--rounds 5] [--seconds 5] [--json]
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import {
  cpuSeconds,
  fetchAll,
  giveUp,
  isInstalled,
  isPinned,
  listening,
  MACHINE,
  MiB,
  median,
  requireWrkAndBuild,
  run,
  scratch,
  segmentPaths,
  startEdge,
  startOrigin,
  wrk,
} from './agent-support.mjs';

const SEGMENTS = 64;
const CONNECTIONS = 32;
const MAX_WARM_UP_SECONDS = 20;
/** The segments are listed in a playlist, so each report names the client's next one; the small objects are not. */
const LOADS = [
  { name: '1 MiB', bytes: MiB, isStream: true, warmUp: 3000, target: 1.25 },
  { name: '1 KiB', bytes: 1024, isStream: false, warmUp: 40_000, target: 0.65 },
];

const { values } = parseArgs({
  options: {
    rounds: { type: 'string', default: '5' },
    seconds: { type: 'string', default: '5' },
    json: { type: 'boolean' },
  },
});
const [rounds, seconds] = [values.rounds, values.seconds].map(Number);
if (![rounds, seconds].every((value) => Number.isInteger(value) && value >= 1 && value <= 60)) {
  giveUp('--rounds and --seconds are whole numbers from 1 to 60');
}
requireWrkAndBuild();
const folder = scratch();

/** Without a master process, the one process is the worker, and its time is all of nginx's. */
async function startNginx(origin, sendfile) {
  const probe = createServer();
  const url = await listening(probe);
  await new Promise((resolve) => probe.close(resolve));
  const prefix = join(folder, `nginx-${sendfile}`);
  mkdirSync(prefix);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${use};`);
  writeFileSync(
    join(prefix, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; events { worker_connections 1024; }
    http {
      access_log off; sendfile ${sendfile}; tcp_nopush on; output_buffers 2 256k; keepalive_requests 1000000000;
      open_file_cache max=1000; open_file_cache_valid 1h; ${temporary.join(' ')}
      proxy_cache_path cache keys_zone=edge:10m inactive=1d use_temp_path=off;
      server { listen ${new URL(url).host}; location / { proxy_pass ${origin}; proxy_cache edge; } }
    }`,
  );
  const { pid } = run(['nginx', '-p', prefix, '-c', 'nginx.conf', '-e', 'stderr'], { isMeasured: true });
  await waitFor('nginx to listen', () =>
    fetchAll(url, ['/1/0.m4s']).then(
      () => true,
      () => false,
    ),
  );
  return { name: `nginx, sendfile ${sendfile}`, url, pid };
}

async function waitFor(what, isSo) {
  const deadline = performance.now() + 60_000;
  while (!(await isSo())) {
    if (performance.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    await sleep(50);
  }
}

const origin = await startOrigin(SEGMENTS);
const agent = { name: 'roamcache', ...(await startEdge(origin.url, [])) };
await waitFor('the server', () => agent.metric('server_up'));
// Which way of sending is the faster depends on the size and the machine, so nginx is given both.
const peers = isInstalled('nginx') ? [await startNginx(origin.url, 'on'), await startNginx(origin.url, 'off')] : [];
if (peers.length === 0) console.error('nginx is not installed, so there are no ratios');

async function round({ url, pid }, paths, duration) {
  const script = `local requests, turn = {}, 0
    function init() for place, path in ipairs({"${paths.join('","')}"}) do requests[place] = wrk.format(nil, path) end end
    function request() turn = turn % #requests + 1; return requests[turn] end`;
  const before = cpuSeconds(pid);
  const { requests, perSecond } = await wrk(url, script, { seconds: duration, connections: CONNECTIONS });
  // Reporting is part of the agent's cost, and must not run on into a peer's round.
  await waitFor('the last reports', async () => (await agent.metric('backlog_reports')) === 0);
  return { perSecond, perCpuSecond: requests / (cpuSeconds(pid) - before) };
}

const results = [];
for (const { name, bytes, isStream, warmUp, target } of LOADS) {
  const paths = segmentPaths(bytes, SEGMENTS);
  const samples = new Map([agent, ...peers].map((cache) => [cache, []]));
  for (const cache of samples.keys()) {
    await fetchAll(cache.url, isStream ? [`/${bytes}/index.m3u8`, ...paths] : paths);
    // By requests and not by time, because that is how V8 decides what to compile.
    let left = cache === agent ? warmUp : 1;
    for (let spent = 0; left > 0 && spent < MAX_WARM_UP_SECONDS; spent++)
      left -= (await round(cache, paths, 1)).perSecond;
  }
  const fetched = origin.requests;
  for (let number = 1; number <= rounds; number++) {
    console.error(`${name}, round ${number} of ${rounds}`);
    for (const [cache, taken] of samples) taken.push(await round(cache, paths, seconds));
  }
  if (origin.requests > fetched) throw new Error('some requests were not hits');
  const caches = [...samples].map(([cache, taken]) => ({
    cache: cache.name,
    perSecond: median(taken.map(({ perSecond }) => perSecond)),
    perCpuSecond: median(taken.map(({ perCpuSecond }) => perCpuSecond)),
  }));
  const [ours, ...theirs] = caches;
  const ratioOf = (figure) =>
    theirs.length > 0 ? ours[figure] / Math.max(...theirs.map((peer) => peer[figure])) : null;
  results.push({ load: name, target, ratio: ratioOf('perSecond'), cpuRatio: ratioOf('perCpuSecond'), caches });
}

const droppedReports = await agent.metric('dropped_reports_total');
const nginx =
  peers.length > 0 ? spawnSync('nginx', ['-v'], { encoding: 'utf8' }).stderr.trim().split(' ').at(-1) : null;
if (values.json) console.log(JSON.stringify({ machine: MACHINE, nginx, isPinned, droppedReports, results }));
else {
  console.log(`Hits on synthetic objects: medians of ${rounds} rounds of ${seconds} s, ${CONNECTIONS} connections`);
  console.log(
    `${MACHINE}; ${nginx ?? 'no nginx'}; ${isPinned ? 'each cache pinned to one core' : 'not pinned to a core'}`,
  );
  for (const { load, target, ratio, cpuRatio, caches } of results) {
    const row = ({ cache, perSecond, perCpuSecond }) => [
      `${load}: ${cache}`,
      { 'a second': Math.round(perSecond), 'a CPU-second': Math.round(perCpuSecond) },
    ];
    console.table(Object.fromEntries(caches.map(row)));
    if (ratio)
      console.log(
        `${load}: ${ratio.toFixed(2)} x the better nginx a second (target ${target}), ${cpuRatio.toFixed(2)} x a CPU-second`,
      );
  }
  console.log(`Reports dropped because the server fell behind: ${droppedReports}`);
}
process.exit();
