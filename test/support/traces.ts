import { NONE } from '../../common/ids.js';
import { TraceBuilder } from '../../traces/trace-builder.js';
import { scratchFile } from './scratch.js';

const EPOCH = Date.UTC(2026, 0, 5) / 1000;

/** A synthetic association file from rows of `[seconds, client, ap]`; the access point `OFF` disconnects. */
export function associationFile(rows) {
  const lines = rows.map(([time, client, ap]) => `${new Date(1000 * (EPOCH + time)).toISOString()},${client},${ap}`);
  return scratchFile('associations.csv', `timestamp,client,AP\n${lines.join('\n')}\n`);
}

/** The same rows as a trace in memory. `places` describes access points, visited or not. */
export function traceOf(rows, places = []) {
  const clients = [...new Set(rows.map(([, client]) => client))];
  const names = [...new Set([...places.map(({ name }) => name), ...rows.map(([, , ap]) => ap)])];
  const builder = new TraceBuilder();
  for (const [time, client, ap] of rows)
    builder.add(time, clients.indexOf(client), ap === 'OFF' ? NONE : names.indexOf(ap));
  const accessPoints = names.map((name) => places.find((place) => place.name === name) ?? { name });
  return builder.build(clients, accessPoints, { skipped: [], wallClock: false, synthetic: true, format: 'test' });
}

/** One client goes round `stops`, `stay` seconds at each, and disconnects. */
export function tour(client, stops, { laps = 1, stay = 60, start = 0 } = {}) {
  const rows = Array.from({ length: laps * stops.length }, (_, step) => [
    start + step * stay,
    client,
    stops[step % stops.length],
  ]);
  return [...rows, [start + rows.length * stay, client, 'OFF']];
}
