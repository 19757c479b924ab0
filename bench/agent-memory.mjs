// The agent's resident memory while a full disk store is under load:
//   node bench/agent-memory.mjs [--disk 10GB] [--memory 256MB] [--object 1MiB] [--seconds 600] [--folder DIR]
import { readFileSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { parseArgs } from 'node:util';
import {
  fetchAll,
  giveUp,
  MACHINE,
  MiB,
  median,
  requireWrkAndBuild,
  scratch,
  segmentPaths,
  startEdge,
  startOrigin,
  wrk,
} from './agent-support.mjs';

const ALLOWANCE_BYTES = 150e6;
const CONNECTIONS = 32;
const CLIENTS = 2000;
const SAMPLES = 20;
/** A catalogue this much larger than the store keeps misses, writes and evictions going. */
const CATALOGUE_SHARE = 1.25;
const SPARE_DISK_BYTES = 1e9;

requireWrkAndBuild();
const { parseBytes } = await import('../dist/common/quantities.js');
const defaults = { disk: '10GB', memory: '256MB', object: '1MiB', seconds: '600', folder: tmpdir() };
const { values } = parseArgs({
  options: Object.fromEntries(
    Object.entries(defaults).map(([name, value]) => [name, { type: 'string', default: value }]),
  ),
});
const [diskBytes, memoryBytes, objectBytes] = ['disk', 'memory', 'object'].map((name) => {
  try {
    return parseBytes(values[name], `--${name}`);
  } catch (error) {
    return giveUp(error.message);
  }
});
const seconds = Number(values.seconds);
if (!Number.isInteger(seconds) || seconds < 1 || seconds > 86_400)
  giveUp('--seconds is a whole number from 1 to 86400');
if (objectBytes > MiB || diskBytes / objectBytes > 200_000)
  giveUp('--object is at most 1MiB, and at least 1/200,000 of --disk');
const megabytes = (bytes) => Math.round(bytes / 1e6);
const { bavail, bsize } = statfsSync(values.folder);
if (bavail * bsize < diskBytes + SPARE_DISK_BYTES) {
  giveUp(
    `${values.folder} has ${megabytes(bavail * bsize)} MB free, and ${megabytes(diskBytes + SPARE_DISK_BYTES)} MB are needed`,
  );
}
scratch(values.folder);

function memoryOf({ pid }, field) {
  return 1024 * Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);
}

const held = Math.ceil(diskBytes / objectBytes);
const catalogue = Math.ceil(CATALOGUE_SHARE * held);
const origin = await startOrigin(Math.min(catalogue, 20_000));
const agent = await startEdge(origin.url, [
  '--cache-size',
  values.disk,
  '--memory-size',
  values.memory,
  '--admission',
  'lce',
]);
console.log(`${MACHINE}; synthetic objects of ${values.object}; idle: ${megabytes(memoryOf(agent, 'VmRSS'))} MB`);
await fetchAll(agent.url, [`/${objectBytes}/index.m3u8`, ...segmentPaths(objectBytes, held)]);
console.log(
  `filled ${megabytes(await agent.metric('store_used_bytes'))} MB: ${megabytes(memoryOf(agent, 'VmRSS'))} MB`,
);

const resident = [];
const startedAt = performance.now();
console.log('seconds  agent MB  server MB');
const sampler = setInterval(
  () => {
    resident.push(memoryOf(agent, 'VmRSS'));
    const row = [
      Math.round((performance.now() - startedAt) / 1000),
      megabytes(resident.at(-1)),
      megabytes(memoryOf(agent.server, 'VmRSS')),
    ];
    console.log(row.map((figure, column) => String(figure).padStart([7, 10, 11][column])).join(''));
  },
  (1000 * seconds) / SAMPLES,
);
const fetched = origin.requests;
const script = `function request()
  local session = { ["CMCD-Session"] = 'sid="client-' .. math.random(${CLIENTS}) .. '"' }
  return wrk.format(nil, "/${objectBytes}/" .. math.floor(${catalogue} * math.random() ^ 2) .. ".m4s", session)
end`;
const { requests, perSecond } = await wrk(agent.url, script, { seconds, connections: CONNECTIONS });
clearInterval(sampler);

const peak = memoryOf(agent, 'VmHWM');
const quarter = (number) => megabytes(median(resident.slice(((number - 1) * SAMPLES) / 4, (number * SAMPLES) / 4)));
const missed = Math.round((100 * (origin.requests - fetched)) / requests);
console.log(
  `${Math.round(perSecond)} requests a second from ${CLIENTS} clients, ${missed}% misses; ${megabytes(await agent.metric('store_used_bytes'))} MB stored`,
);
console.log(
  `Peak: ${megabytes(peak)} MB, the memory store plus ${megabytes(peak - memoryBytes)} MB (target ${megabytes(ALLOWANCE_BYTES)})`,
);
console.log(`Median of the second quarter: ${quarter(2)} MB; of the last: ${quarter(4)} MB`);
process.exit();
