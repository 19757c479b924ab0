// What `learned` costs a handover, on KTH and on ten times the days, and what each of its inputs is worth.
//   node bench/predictor.mjs DATA
import { join } from 'node:path';
import { loadMobility, scorePredictor } from '../dist/index.js';
import { INPUTS } from '../dist/predictors/learned/features.js';

const [data] = process.argv.slice(2);
if (!data) throw new Error('usage: node bench/predictor.mjs DATA');

/** The two days played again and again; with `rotate`, by devices that take new addresses each time. */
function repeated(trace, laps, rotate) {
  const rows = trace.times.length;
  const column = (Type, valueAt) =>
    Type.from({ length: rows * laps }, (_, row) => valueAt(row % rows, Math.floor(row / rows)));
  return {
    ...trace,
    times: column(Float64Array, (row, lap) => trace.times[row] + lap * 2 * 86_400),
    clients: column(Int32Array, (row, lap) => trace.clients[row] + (rotate ? lap * trace.clientNames.length : 0)),
    places: column(Int32Array, (row) => trace.places[row]),
  };
}

/** The best of three, walking the trace included. */
function microsecondsPerHandover(trace, predictor) {
  const timeOnce = () => {
    const start = performance.now();
    const { handovers } = scorePredictor(trace, predictor);
    return (1000 * (performance.now() - start)) / handovers;
  };
  return Math.min(timeOnce(), timeOnce(), timeOnce());
}

const kth = await loadMobility([join(data, 'kth')]);
const base = microsecondsPerHandover(kth, 'learned');
console.log(`| history | µs a handover | against 2 days |\n|---|---|---|\n| 2 days | ${base.toFixed(0)} | 1 |`);
for (const [name, rotate] of [
  ['20 days', false],
  ['20 days, new addresses every other day', true],
]) {
  const cost = microsecondsPerHandover(repeated(kth, 10, rotate), 'learned');
  console.log(`| ${name} | ${cost.toFixed(0)} | ${(cost / base).toFixed(2)} |`);
}

const kaist = await loadMobility([join(data, 'gps/KAIST')], { grid: 200 });
console.log('\n| left out | KTH | KAIST |\n|---|---|---|');
for (const input of ['nothing', ...INPUTS]) {
  const scores = [kth, kaist].map((trace) => scorePredictor(trace, `learned:without=${input}`));
  console.log(
    `| ${input} | ${scores.map(({ top1, top3 }) => `${top1.toFixed(3)} / ${top3.toFixed(3)}`).join(' | ')} |`,
  );
}
