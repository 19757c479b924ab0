import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect } from 'vitest';
import { InputError } from '../../common/errors.js';
import { NONE } from '../../common/ids.js';
import { scratchFolder } from '../support/scratch.js';

/** Checks a property on the same cases every time. */
export const holds = (property, numRuns = 60) => fc.assert(property, { seed: 20_140_101, numRuns });

export const lines = (...rows) => `${rows.join('\n')}\n`;

/** A trace as `[time, client, access point]`, with null for a disconnection. */
export const rowsOf = ({ times, clients, places, clientNames, accessPoints }) =>
  [...times].map((time, row) => [
    time,
    clientNames[clients[row]],
    places[row] === NONE ? null : accessPoints[places[row]].name,
  ]);

export function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The one-line InputError that a reading must end in. */
export async function refusalOf(reading) {
  const error = await reading.then(
    () => 'no error',
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).not.toContain('\n');
  return error;
}

export const feature = (type, coordinates, properties) => ({
  type: 'Feature',
  geometry: { type, coordinates },
  properties,
});

export const collection = (...features) => JSON.stringify({ type: 'FeatureCollection', features }, null, 1);

/** oracleGeneral bytes for `{ id, size, time, next }` records. */
export function oracleRecords(records) {
  const bytes = Buffer.alloc(24 * records.length);
  records.forEach(({ id, size = 1, time = 0, next = -1n }, i) => {
    bytes.writeUInt32LE(time, 24 * i);
    bytes.writeBigUInt64LE(id, 24 * i + 4);
    bytes.writeUInt32LE(size, 24 * i + 12);
    bytes.writeBigInt64LE(next, 24 * i + 16);
  });
  return bytes;
}

/** A request trace as `[time, client, object, size]`. */
export const requestsOf = ({ objects, objectNames, times, clients, clientNames, sizes }) =>
  [...objects].map((object, row) => [times?.[row], clientNames?.[clients[row]], objectNames[object], sizes?.[object]]);
