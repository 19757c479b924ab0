import { describe, expect, it } from 'vitest';
import { Backlog } from '../../edge-agent/backlog.js';
import { emptyEdgeTotals, MAX_MESSAGE_BYTES, MAX_URL_LENGTH, reportBatchSchema } from '../../protocol/messages.js';

const STATE = { totals: emptyEdgeTotals(), congested: false };
const needFor = (url, more = {}) => ({ objects: [{ url, bytes: 1, realTime: false, ...more }], interval: 4 });
const request = (client, next) => ({ list: 'requests', report: { client, held: false, next } });
const need = (client, next) => ({ list: 'needs', report: { client, next } });
const station = (client) => ({ list: 'stations', report: { kind: 'connect', client } });

/** Every batch, each checked as the server would. */
function drain(backlog) {
  while (backlog.hasWaiting) backlog.seal(STATE);
  return backlog.unacknowledged.map((sequence) => {
    const batch = reportBatchSchema.parse(backlog.message(sequence));
    backlog.acknowledge(sequence);
    return batch;
  });
}
const asRead = (batches) =>
  batches.flatMap(({ stations = [], requests, needs = [] }) => [...stations, ...requests, ...needs]);
const clientsIn = (batches) => asRead(batches).map(({ client }) => client);

const longUrl = 'x'.repeat(MAX_URL_LENGTH);
const longestNeed = {
  objects: Array(8).fill(needFor(longUrl, { manifests: Array(4).fill(longUrl) }).objects[0]),
  interval: 4,
};

describe('the backlog', () => {
  it('keeps the newest 50,000 reports in order, and counts the rest', () => {
    const backlog = new Backlog(() => 0);
    const clients = Array.from({ length: 51_000 }, (_, number) => `${number}`);
    for (const client of clients) backlog.add(request(client));
    expect(backlog).toMatchObject({ size: 50_000, dropped: 1000 });
    expect(clientsIn(drain(backlog)).join()).toBe(clients.slice(-50_000).join());
    expect(backlog.size).toBe(0);
  });

  it('keeps fewer of the longest reports', () => {
    const backlog = new Backlog(() => 0);
    for (let count = 0; count < 1000; count++) backlog.add(request('a', longestNeed));
    expect(backlog.size).toBe(Math.floor(64e6 / (40 * MAX_URL_LENGTH)));
  });

  it('drops what has waited for over an hour, but not a batch that the server may have', () => {
    let now = 0;
    const backlog = new Backlog(() => now);
    backlog.add(request('sent'));
    backlog.seal(STATE);
    backlog.add(request('old'));
    now = 1;
    backlog.add(request('recent'));
    now = 3_600_001;
    backlog.trim();
    expect(clientsIn(drain(backlog))).toEqual(['sent', 'recent']);
    expect(backlog.dropped).toBe(1);
  });

  it('changes nothing in a sealed batch but its ages', () => {
    let now = 1000;
    const backlog = new Backlog(() => now);
    backlog.add(station('a'));
    now = 1500;
    backlog.add(request('a'));
    const sequence = backlog.seal(STATE);
    const first = backlog.message(sequence);
    expect(first).toMatchObject({ sequence: 1, stations: [{ age: 0.5 }], requests: [{ age: 0 }] });
    backlog.add(request('b'));
    now = 61_500;
    expect(backlog.message(sequence)).toEqual({
      ...first,
      stations: [{ ...first.stations[0], age: 60.5 }],
      requests: [{ ...first.requests[0], age: 60 }],
    });
  });

  it('leaves out a need that is too old to prefetch for', () => {
    let now = 0;
    const backlog = new Backlog(() => now);
    backlog.add(need('old', needFor('1')));
    now = 10_001;
    backlog.add(need('ended', null));
    expect(asRead(drain(backlog))).toEqual([{ client: 'ended', next: null }]);
    expect(backlog.size).toBe(0);
  });

  it('fits the longest needs into messages that the server takes', () => {
    const backlog = new Backlog(() => 0);
    for (let count = 0; count < 20; count++) backlog.add(request('a', longestNeed));
    for (let count = 0; count < 20; count++) backlog.add(need('a', longestNeed));
    const batches = drain(backlog);
    expect(asRead(batches)).toHaveLength(40);
    for (const batch of batches) expect(JSON.stringify(batch).length).toBeLessThan(MAX_MESSAGE_BYTES);
  });

  it('has the server read stations, requests and needs in the order they came', () => {
    const backlog = new Backlog(() => 0);
    const reports = [request('1'), need('2', null), request('3'), station('4'), request('5'), need('6', null)];
    for (const report of reports) backlog.add(report);
    expect(clientsIn(drain(backlog))).toEqual(['1', '2', '3', '4', '5', '6']);
  });
});
