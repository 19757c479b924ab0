import fc from 'fast-check';
import { expect, test } from 'vitest';
import { replay } from '../../replay/replay.js';
import { joinRequests } from '../../traces/join-requests.js';
import { scratchFile } from '../support/scratch.js';
import { traceOf } from '../support/traces.js';
import { holds, lines } from './support.js';

/** From rows of `[time, client]`. */
function requestsOf(rows) {
  const clientNames = [...new Set(rows.map(([, client]) => client))];
  return {
    objects: new Int32Array(rows.length),
    times: Float64Array.from(rows, ([time]) => time),
    clients: Int32Array.from(rows, ([, client]) => clientNames.indexOf(client)),
    clientNames,
  };
}

const MAC = '00:00:5e:00:53:01';
const shifts = traceOf([
  [100, MAC, 'P'],
  [100, 'b', 'Q'],
  [200, 'c', 'P'],
  [200, MAC, 'OFF'],
  [200, 'b', 'OFF'],
  [300, 'c', 'Q'],
]);

test('clients that agree in any spelling keep their requests and their times', () => {
  const rows = [
    [90, 'b'],
    [150, '0000.5E00.5301'],
    [250, 'stranger'],
  ];
  const { times, clients, matched, notes } = joinRequests(requestsOf(rows), shifts);
  expect([[...times], [...clients], matched]).toEqual([[100, 150, 250], [1, 0, 2], 2]);
  expect(notes.join()).toMatch(/2 of 3 requests are joined by their client.*keep their own times; 1 lie outside/);
});

test('a stranger stays with one present client until that one leaves', () => {
  const requests = requestsOf([0, 1, 2, 3, 6, 8].map((time) => [time, 'stranger']));
  const firstHosts = new Set();
  holds(
    fc.property(fc.nat(), (seed) => {
      const { times, clients, notes } = joinRequests(requests, shifts, { seed });
      expect([...times]).toEqual([100, 125, 150, 175, 250, 300]);
      expect([...clients]).toEqual([...Array(4).fill(clients[0]), 2, 2]);
      expect(joinRequests(requests, shifts, { seed }).clients).toEqual(clients);
      expect(notes[0]).toContain(`seed ${seed}`);
      firstHosts.add(clients[0]);
    }),
  );
  expect(firstHosts).toEqual(new Set([0, 1]));
});

test('one row with a wrong clock does not stretch the mapping', () => {
  const requests = requestsOf([1e9, 1e9 + 10, 1e9 + 20, 1e9 + 40, 6e8].map((time) => [time, 'x']));
  expect([...joinRequests(requests, shifts).times]).toEqual([100, 150, 200, 300, 300]);
});

test('requests with no times are spread evenly', () => {
  expect([...joinRequests({ objects: new Int32Array(4) }, shifts).times]).toEqual([150, 200, 250, 300]);
});

test('a replay sends each request from the edge where its client then is', async () => {
  const start = 1_772_000_000;
  const asked = (time, client) => `${start + time} 192.0.2.99 ${client} GETVIDEO video 192.0.2.98`;
  const { results, notes } = await replay({
    mobility: scratchFile('m', lines('time,client,ap', `${start},192.0.2.1,P`, `${start + 100},192.0.2.1,Q`)),
    requests: scratchFile('r', lines(...[10, 20, 30, 110].map((time) => asked(time, '192.0.2.1')))),
    strategy: 'edge',
  });
  expect(results[0]).toMatchObject({ requests: 4, hits: 2 });
  expect(notes).toContain('every request is joined to the mobility trace by its client');
});
