// What the agent's benchmarks share: a synthetic origin, child processes on loopback, and wrk.
import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

export const MiB = 2 ** 20;
export const MACHINE = `Node ${process.version}; ${cpus().length} x ${cpus()[0].model}`;
const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const TOKEN = randomBytes(24).toString('hex');
/** The unit of the times in /proc, on every architecture that Node runs on. */
const TICKS_PER_SECOND = 100;

export function giveUp(cause) {
  console.error(cause);
  process.exit(2);
}

export const isInstalled = (program) => !spawnSync(program, ['--version']).error;

export function requireWrkAndBuild() {
  if (!existsSync('/proc/self/stat')) giveUp('this benchmark reads /proc, so it needs Linux');
  if (!existsSync(MAIN)) giveUp('build first: npm run build');
  if (!isInstalled('wrk')) giveUp('wrk is not installed, so nothing was measured');
}

const children = new Set();
let folder;

/** A folder that goes when the benchmark ends, however it ends. */
export function scratch(parent = tmpdir()) {
  folder = mkdtempSync(join(parent, 'roamcache-bench-'));
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
  process.on('exit', () => {
    for (const child of children) child.kill('SIGKILL');
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  return folder;
}

const allowedCores = /Cpus_allowed_list:\s*(\d+)(?:-(\d+))?/.exec(
  existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '',
);
export const isPinned = allowedCores?.[2] !== undefined && isInstalled('taskset');

/** What is measured gets one core, with all its threads; everything else gets the others. */
export function run(command, { isMeasured = false } = {}) {
  const [, first, last] = allowedCores;
  const pin = isPinned ? ['taskset', '-c', isMeasured ? first : `${Number(first) + 1}-${last}`] : [];
  const [program, ...rest] = [...pin, ...command];
  const child = spawn(program, rest, {
    env: { ...process.env, ROAMCACHE_TOKEN: TOKEN },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  children.add(child);
  return child.on('exit', () => children.delete(child));
}

async function roamcache(args, options) {
  const child = run(
    [process.execPath, ...(options?.nodeFlags ?? []), MAIN, ...args, '--listen', '127.0.0.1:0', '--log-level', 'warn'],
    options,
  );
  for await (const line of createInterface(child.stdout)) {
    const url = /http:\/\/[\d.:]+/.exec(line)?.[0];
    if (url) return { url, pid: child.pid, child };
  }
  throw new Error(`roamcache ${args[0]} did not start`);
}

/** An agent with a disk store that reports to a server of its own. `metric` reads one of its Prometheus figures. */
export async function startEdge(origin, flags, nodeFlags) {
  const server = await roamcache(['server', '--data', join(folder, 'server')]);
  const own = ['--origin', origin, '--server', server.url, '--edge', 'bench', '--data', join(folder, 'agent')];
  const agent = await roamcache(['agent', ...own, ...flags], { isMeasured: true, nodeFlags });
  async function metric(name) {
    const answer = await fetch(`${agent.url}/.roamcache/metrics`, { headers: { authorization: `Bearer ${TOKEN}` } });
    const lines = (await answer.text()).split('\n').filter((line) => line.startsWith(`roamcache_agent_${name}`));
    return lines.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
  }
  return { ...agent, server, metric };
}

/** `/BYTES/N.m4s` is so many random bytes, and `/BYTES/index.m3u8` lists `segments` of them. */
export async function startOrigin(segments) {
  const noise = randomBytes(MiB);
  const listed = Array.from({ length: segments }, (_, number) => `#EXTINF:4,\n${number}.m4s\n`).join('');
  const origin = { requests: 0 };
  const server = createServer(({ url }, response) => {
    origin.requests++;
    const [type, body] = url.endsWith('.m3u8')
      ? ['application/vnd.apple.mpegurl', Buffer.from(`#EXTM3U\n#EXT-X-TARGETDURATION:4\n${listed}#EXT-X-ENDLIST\n`)]
      : ['video/mp4', noise.subarray(0, Number(url.split('/')[1]))];
    const fields = {
      'content-type': type,
      'content-length': body.length,
      'cache-control': 'max-age=86400',
      etag: '"1"',
    };
    response.writeHead(200, fields).end(body);
  });
  return Object.assign(origin, { url: await listening(server.unref()) });
}

export async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

export const segmentPaths = (bytes, count) => Array.from({ length: count }, (_, number) => `/${bytes}/${number}.m4s`);

export async function fetchAll(url, paths) {
  for (const path of paths) {
    const answer = await fetch(url + path);
    await answer.arrayBuffer();
    if (!answer.ok) throw new Error(`${url}${path} gave ${answer.status}`);
  }
}

/** Loads `url` with wrk, and gives the requests answered. `script` is Lua that defines its `request`. */
export async function wrk(url, script, { seconds, connections }) {
  const file = join(folder, 'requests.lua');
  writeFileSync(file, script);
  const child = run(['wrk', '-t1', `-c${connections}`, `-d${seconds}s`, '--timeout', '30s', '-s', file, url]);
  const output = await text(child.stdout);
  const requests = Number(/(\d+) requests in/.exec(output)?.[1]);
  if (!(requests > 0) || /Non-2xx|Socket errors/.test(output)) throw new Error(`requests failed:\n${output}`);
  return { requests, perSecond: Number(/Requests\/sec:\s*([\d.]+)/.exec(output)[1]) };
}

/** User and system time of all the process's threads. */
export function cpuSeconds(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

export function median(values) {
  const sorted = values.toSorted((one, other) => one - other);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
