import { describe, expect, it } from 'vitest';
import { ReportBuffer } from '../../edge-agent/report-buffer.js';
import { emptyEdgeTotals, MAX_MESSAGE_BYTES, MAX_URL_LENGTH, reportBatchSchema } from '../../protocol/messages.js';

const needFor = (url, more = {}) => ({ objects: [{ url, bytes: 1, realTime: false, ...more }], interval: 4 });

/** Every batch, each checked as the server would. */
function drain(buffer) {
  const batches = [];
  while (!buffer.isEmpty) {
    batches.push(reportBatchSchema.parse({ ...buffer.takeBatch(), totals: emptyEdgeTotals(), congested: false }));
  }
  return batches;
}
const clientsIn = (batches) => batches.flatMap(({ requests }) => requests.map(({ client }) => client));

describe('the report buffer', () => {
  it('keeps the newest 5,000 reports, in order', () => {
    const buffer = new ReportBuffer(() => 0);
    const clients = Array.from({ length: 12_000 }, (_, number) => `${number}`);
    for (const client of clients) buffer.addRequest({ client, held: false });
    expect(clientsIn(drain(buffer))).toEqual(clients.slice(-5000));
  });

  it('drops what is over ten seconds old', () => {
    let now = 0;
    const buffer = new ReportBuffer(() => now);
    buffer.addNeed('old', needFor('a'));
    buffer.addRequest({ client: 'old', held: false });
    now = 1;
    buffer.addRequest({ client: 'recent', held: false });
    now = 10_001;
    buffer.dropOld();
    expect(buffer.takeBatch()).toEqual({ requests: [{ client: 'recent', held: false }] });
  });

  it('fits the longest needs into messages that the server takes', () => {
    const url = 'x'.repeat(MAX_URL_LENGTH);
    const [object] = needFor(url, { manifests: Array(4).fill(url) }).objects;
    const next = { objects: Array(8).fill(object), interval: 4 };
    const buffer = new ReportBuffer(() => 0);
    for (let count = 0; count < 20; count++) buffer.addRequest({ client: 'a', held: false, next });
    for (let count = 0; count < 20; count++) buffer.addNeed('a', next);
    const batches = drain(buffer);
    expect(batches.flatMap(({ requests, needs = [] }) => [...requests, ...needs])).toHaveLength(40);
    for (const batch of batches) expect(JSON.stringify(batch).length).toBeLessThan(MAX_MESSAGE_BYTES);
  });

  it("never lets a need overtake a later request's", () => {
    const buffer = new ReportBuffer(() => 0);
    buffer.addRequest({ client: 'a', held: false, next: needFor('1') });
    buffer.addNeed('a', needFor('2'));
    buffer.addRequest({ client: 'a', held: false, next: needFor('3') });
    const asRead = drain(buffer).flatMap(({ requests, needs = [] }) => [...requests, ...needs]);
    expect(asRead.map(({ next }) => next.objects[0].url)).toEqual(['1', '2', '3']);
  });
});
