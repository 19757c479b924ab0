// The dashboard in Chromium at KTH's scale: node bench/dashboard.mjs KTH_FOLDER [SECONDS] [SCREENSHOT.png]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';
import { loadMobility } from '../dist/traces/load-mobility.js';
import { DEFAULT_GAP_SECONDS } from '../dist/traces/presence.js';
import { handoversOf } from '../dist/traces/trace-cursor.js';

const HANDOVERS_PER_SECOND = 1000;
const POSTS_PER_SECOND = 10;
const PROBES = 15;
const TOKEN = 'the-token-of-this-benchmark';

const [folder, duration = 60, screenshot] = process.argv.slice(2);
const seconds = Number(duration);
if (!folder || !(seconds >= 5 && seconds <= 600)) {
  console.error('usage: node bench/dashboard.mjs KTH_FOLDER [SECONDS, 5 to 600] [SCREENSHOT.png]');
  process.exit(2);
}

const trace = await loadMobility([join(folder, '2014_01_02.csv')]);
const handovers = handoversOf(trace, DEFAULT_GAP_SECONDS);
const data = mkdtempSync(join(tmpdir(), 'roamcache-bench-'));
const cli = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const flags = [
  '--listen',
  '127.0.0.1:0',
  '--data',
  data,
  '--aps',
  join(folder, 'APlocations.txt'),
  '--log-level',
  'warn',
];
const server = spawn(process.execPath, [cli, 'server', ...flags], {
  env: { ...process.env, ROAMCACHE_TOKEN: TOKEN },
  stdio: ['ignore', 'pipe', 'inherit'],
});
const exited = once(server, 'exit');
const [url] = /http:\S+/.exec(await once(server.stdout, 'data'));

async function call(path, body) {
  const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' };
  const response = await fetch(`${url}/api/v1/${path}`, {
    method: body ? 'POST' : 'GET',
    headers,
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

const post = (moves) =>
  call(
    'events',
    moves.map((move) => ({ time: new Date().toISOString(), ...move })),
  );

/** The day's handovers in their order, over and over, until told to stop. */
async function flood(signal) {
  const places = new Map();
  const began = performance.now();
  for (let posts = 0, next = 0; !signal.aborted; posts++) {
    await sleep(Math.max(0, began + (1000 * posts) / POSTS_PER_SECOND - performance.now()));
    const moves = [];
    for (let made = 0; made < HANDOVERS_PER_SECOND / POSTS_PER_SECOND; ) {
      const { client, from, to } = handovers[next++ % handovers.length];
      if (places.get(client) === to) continue;
      for (const place of places.has(client) ? [to] : [from, to])
        moves.push({ client: `client-${client}`, ap: trace.accessPoints[place].name });
      places.set(client, to);
      made++;
    }
    await post(moves);
  }
}

function spread(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (share) => Math.round(sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))]);
  return `median ${at(0.5)}, 95th percentile ${at(0.95)}, worst ${at(1)}`;
}

let probeMoves = 1;

/** From just before a handover is posted until its row is in the page. The filter picks it out of a flood. */
async function appearanceTimes(page, pseudonym) {
  await page.getByRole('searchbox').fill(pseudonym);
  const times = [];
  for (let step = 0; step < PROBES; step++) {
    const ap = trace.accessPoints[++probeMoves].name;
    // An uneven wait, so that posts fall anywhere between two updates.
    await sleep((step * 73) % 200);
    const began = Date.now();
    const shown = page.waitForFunction(
      (end) => document.querySelector('.feed .way')?.textContent.endsWith(end) && Date.now(),
      `${trace.accessPoints[probeMoves - 1].name} → ${ap}`,
    );
    await post([{ client: 'probe', ap }]);
    times.push((await (await shown).jsonValue()) - began);
  }
  await page.getByRole('searchbox').fill('');
  return spread(times);
}

/** Runs in the page: the milliseconds between frames. */
function frameGaps(milliseconds) {
  const times = [];
  return new Promise(function watch(resolve) {
    requestAnimationFrame(() => {
      times.push(performance.now());
      if (times.at(-1) - times[0] < milliseconds) watch(resolve);
      else resolve(times.slice(1).map((time, index) => time - times[index]));
    });
  });
}

async function measure(page) {
  const devTools = await page.context().newCDPSession(page);
  await devTools.send('Performance.enable', { timeDomain: 'threadTicks' });
  const metrics = async () => {
    await devTools.send('HeapProfiler.collectGarbage');
    return Object.fromEntries(
      (await devTools.send('Performance.getMetrics')).metrics.map(({ name, value }) => [name, value]),
    );
  };
  await page.goto(`${url}/#token=${TOKEN}`);
  await page.getByRole('application').waitFor();
  await post([0, 1].map((place) => ({ client: 'probe', ap: trace.accessPoints[place].name })));
  const [{ client: pseudonym }] = await call('handovers');
  const results = { 'post to row when quiet, ms': await appearanceTimes(page, pseudonym) };

  const stop = new AbortController();
  const flooding = flood(stop.signal);
  const [first, began] = [await call('stats'), performance.now()];
  const [gaps, samples] = [[], [await metrics()]];
  for (let fifth = 0; fifth < 5; fifth++) {
    gaps.push(...(await page.evaluate(frameGaps, 200 * seconds)));
    samples.push(await metrics());
  }
  const [last, elapsed] = [await call('stats'), (performance.now() - began) / 1000];
  if (screenshot) await page.screenshot({ path: screenshot });
  const underLoad = await appearanceTimes(page, pseudonym);
  stop.abort();
  await flooding;
  return {
    ...results,
    edges: last.edges,
    'handovers a second': Math.round((last.handovers - first.handovers) / elapsed),
    'post to row in the flood, ms': underLoad,
    'between frames, ms': spread(gaps),
    "share of a core for the page's thread": ((samples[5].TaskDuration - samples[0].TaskDuration) / elapsed).toFixed(2),
    'heap after each fifth, MB': samples
      .slice(1)
      .map((one) => (one.JSHeapUsedSize / 1e6).toFixed(1))
      .join(', '),
    'DOM nodes after each fifth': samples
      .slice(1)
      .map((one) => one.Nodes)
      .join(', '),
  };
}

let browser;
try {
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
    args: ['--disable-gpu', '--disable-background-networking', '--disable-component-update'],
  });
  const results = await measure(await browser.newPage({ viewport: { width: 1440, height: 900 } }));
  console.log(
    `Chromium ${browser.version()} without a GPU; Node ${process.version}; ${cpus().length} x ${cpus()[0].model}; load ${loadavg()[0].toFixed(1)}`,
  );
  for (const [name, value] of Object.entries(results)) console.log(`${name.padEnd(40)}${value}`);
} finally {
  await browser?.close();
  server.kill();
  await exited;
  rmSync(data, { recursive: true });
}
