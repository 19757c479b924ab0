// How fast synthetic traces of one and ten million rows are read, each in a process of its own.
//   node bench/reading.mjs [in-order] [shuffled] [oracle-general]
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { randomIndex, seededRandom } from '../dist/common/random.js';

const SIZES = [1e6, 1e7];
const BATCH = 100_000;
const START = Date.UTC(2026, 0, 5) / 1000;
const ROWS_A_SECOND = 4;

/** 50,000 devices on 2,000 access points. */
function associations(timeOf) {
  const macs = Array.from({ length: 50_000 }, (_, id) =>
    (2 ** 41 + id * 7919).toString(16).padStart(12, '0').match(/../g).join(':'),
  );
  const two = (value) => String(value).padStart(2, '0');
  const minutes = [];
  const written = (time) => {
    const minute = Math.floor(time / 60);
    minutes[minute] ??= new Date(1000 * (START + 60 * minute)).toISOString().slice(0, 17).replace('T', ' ');
    return minutes[minute] + two(time % 60);
  };
  return (first, rows, random) => {
    const lines = Array.from({ length: BATCH }, (_, offset) => {
      const time = written(Math.floor(timeOf(first + offset, rows, random) / ROWS_A_SECOND));
      return `${time},${macs[randomIndex(random, macs.length)]},Bldg${randomIndex(random, 50)}AP${randomIndex(random, 40)}\n`;
    });
    return (first === 0 ? 'timestamp,client,AP\n' : '') + lines.join('');
  };
}

/** A million objects with ids all over 64 bits, and a popularity close to Zipf's law. */
function records(first, _rows, random) {
  const bytes = Buffer.alloc(24 * BATCH, 0xff);
  for (let record = 0; record < BATCH; record++) {
    const rank = Math.floor(1e6 ** random());
    bytes.writeUInt32LE(Math.floor((first + record) / 100), 24 * record);
    bytes.writeInt32LE(Math.imul(rank, 0x2545f491), 24 * record + 4);
    bytes.writeInt32LE(Math.imul(rank, 0x4f6cdd1d), 24 * record + 8);
    bytes.writeUInt32LE(4096, 24 * record + 12);
  }
  return bytes;
}

const INPUTS = {
  'in-order': () => associations((row) => row),
  shuffled: () => associations((_row, rows, random) => randomIndex(random, rows)),
  'oracle-general': () => records,
};

async function measure(input, file) {
  const isRequests = input === 'oracle-general';
  const { readRequests, readMobility } = await import(`../dist/traces/read-${isRequests ? 'requests' : 'mobility'}.js`);
  const [began, cpuBefore] = [performance.now(), process.cpuUsage()];
  const { times } = await (readRequests ?? readMobility)([file]);
  const { user, system } = process.cpuUsage(cpuBefore);
  return {
    rows: times.length,
    seconds: (performance.now() - began) / 1000,
    cpuSeconds: (user + system) / 1e6,
    peakBytes: 1024 * process.resourceUsage().maxRSS,
  };
}

function run(input, rows, folder) {
  const file = join(folder, input);
  const [batchAt, random] = [INPUTS[input](), seededRandom(1)];
  for (let first = 0; first < rows; first += BATCH) appendFileSync(file, batchAt(first, rows, random));
  const result = JSON.parse(execFileSync(process.execPath, [process.argv[1], '--read', input, file]));
  rmSync(file);
  if (result.rows !== rows) throw new Error(`read ${result.rows} of ${rows} rows`);
  const rate = (seconds) => Math.round(rows / seconds).toLocaleString('en-US');
  console.log(
    `${input}, ${rows.toLocaleString('en-US')} rows: ${result.seconds.toFixed(2)} s, ${rate(result.seconds)} rows a second ` +
      `(${rate(result.cpuSeconds)} a CPU second), peak memory ${Math.round(result.peakBytes / 1e6)} MB`,
  );
  return result;
}

const given = process.argv.slice(2);
if (given[0] === '--read') console.log(JSON.stringify(await measure(given[1], given[2])));
else {
  if (given.some((input) => !INPUTS[input])) throw new Error(`choose from ${Object.keys(INPUTS).join(', ')}`);
  console.log(`Synthetic input; Node ${process.version} on ${cpus()[0].model}`);
  const folder = mkdtempSync(join(tmpdir(), 'roamcache-bench-'));
  try {
    for (const input of given.length > 0 ? given : Object.keys(INPUTS)) {
      const [small, large] = SIZES.map((rows) => run(input, rows, folder));
      const ratio = (key) => (large[key] / small[key]).toFixed(1);
      console.log(
        `${input}: ten times the rows take ${ratio('seconds')} times as long (CPU: ${ratio('cpuSeconds')})\n`,
      );
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
