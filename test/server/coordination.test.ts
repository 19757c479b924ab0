import { describe, expect, test } from 'vitest';
import { needOf, testServer } from './harness.js';

const [MAC, OTHER_MAC] = ['02:00:00:00:00:0a', '02:00:00:00:00:0b'];
const moves = async (server) => (await server.get('handovers')).map(({ from, to }) => from + to).reverse();

describe('prefetch', () => {
  test("a neighbour is told to take the next object from the client's edge, and says if the handover was seamless", async () => {
    const server = await testServer({ strategy: 'ng-cachepop' });
    const [a, b] = [await server.agent('A'), await server.agent('B', { held: true })];
    await server.walk('x', ['B', 'A']);
    await a.request('x', { next: needOf('2.ts') });
    await expect
      .poll(() => b.told('prefetch'))
      .toEqual([{ kind: 'push', objects: needOf('2.ts').objects, source: 'http://127.0.0.1/A' }]);
    await server.walk('x', ['B']);
    await expect.poll(() => server.statistics()).toMatchObject({ handovers: 2, streamingHandovers: 1, seamless: 1 });
    expect(b.told('arrived')).toEqual([{ client: 'x', need: needOf('2.ts') }]);
    await expect
      .poll(() => a.told('standby').at(-1), { timeout: 20_000 })
      .toEqual({ peers: ['http://127.0.0.1/B'], budget: 3 });
  });

  test('a withdrawal spares a segment that a later need shares', async () => {
    const server = await testServer({ strategy: 'roam:predictor=markov:budget=100' });
    const [a, b, c] = [await server.agent('A'), await server.agent('B'), await server.agent('C')];
    for (const [client, ...aps] of ['pAB', 'qAC', 'rBC']) await server.walk(client, aps);
    await a.report({});
    a.totals.deliveredBytes = 1e9;
    const tracks = (video) => ({ interval: 4, objects: [...needOf(video).objects, ...needOf('audio').objects] });
    await a.request('x', { next: tracks('video1') });
    await b.request('x', { next: tracks('video2') });
    await expect.poll(() => c.told('withdraw')).toEqual([needOf('video1').objects]);
    expect(c.told('prefetch').length).toBe(2);
  });

  test('a client that has stopped playing, or has long been silent, is not streaming', async () => {
    const server = await testServer();
    const a = await server.agent('A');
    for (const client of ['ended', 'silent']) await a.request(client, { next: needOf('2.ts') });
    await a.request('ended', { next: null });
    await server.walk('ended', ['B']);
    server.clock.now += 60;
    await server.walk('silent', ['B']);
    expect(server.statistics()).toMatchObject({ handovers: 2, streamingHandovers: 0 });
  });

  test('shadow mode scores what prefetch would have gained and cost, and orders none', async () => {
    const server = await testServer({ strategy: 'ng-cachepop', shadow: true });
    const agents = { A: await server.agent('A'), B: await server.agent('B') };
    for (const [segment, edge] of [...'ABABA'].entries()) {
      await server.walk('x', [edge]);
      agents[edge].totals.deliveredBytes += 1000;
      await agents[edge].request('x', { next: needOf(`${segment}.ts`) });
    }
    await expect
      .poll(() => server.statistics())
      .toMatchObject({ shadow: true, streamingHandovers: 4, seamless: 3, prefetchBytes: 0 });
    expect(server.statistics().shadowOverhead).toBeGreaterThan(0.5);
    await expect.poll(() => agents.A.told('standby').at(-1), { timeout: 20_000 }).toMatchObject({ budget: 0 });
    expect([...agents.A.told('prefetch'), ...agents.B.told('prefetch')]).toEqual([]);
  });
});

describe('requests as evidence', () => {
  test('with no other source, turning up at another agent is the handover', async () => {
    const server = await testServer();
    const [a, b] = [await server.agent('A'), await server.agent('B')];
    await a.request('x', { next: needOf('2.ts') });
    await b.request('x', { held: true, next: needOf('3.ts') });
    await a.request('x');
    expect(await moves(server)).toEqual(['AB', 'BA']);
    expect(server.statistics()).toMatchObject({ streamingHandovers: 2, seamless: 1 });
  });

  test("requests that lag a roam, or that steering sends to one edge, do not undo the network's word", async () => {
    const server = await testServer();
    const [a, b] = [await server.agent('A'), await server.agent('B')];
    await server.walk('x', ['A']);
    await a.request('x');
    await server.walk('x', ['B']);
    await a.request('x');
    await b.request('x');
    await server.walk('x', [null]);
    await b.request('x');
    expect([await moves(server), server.statistics().clients]).toEqual([['AB'], 0]);
  });

  test('a batch sent twice counts once, and an old report is dated back and prefetches nothing', async () => {
    const server = await testServer({ strategy: 'ng-cachepop' });
    const [a, b] = [await server.agent('A'), await server.agent('B')];
    await a.request('x', { age: 100 });
    const batch = {
      sequence: 1,
      requests: [{ client: 'x', held: false, age: 40, next: needOf('2.ts') }],
      totals: { ...b.totals, requests: 1 },
    };
    await b.report(batch);
    await b.report(batch);
    expect(await server.get('edges/B')).toMatchObject({ reports: 1, requests: 1 });
    expect(await server.get('handovers')).toMatchObject([{ time: '2026-03-02T11:59:20.000Z' }]);
    expect(a.told('prefetch')).toEqual([]);
    await (await server.agent('B', { run: 'second run' })).report(batch);
    expect(await server.get('edges/B')).toMatchObject({ reports: 2, requests: 2 });
  });

  test("hostapd's events through agents: a late disconnect from the old edge changes nothing", async () => {
    const server = await testServer();
    const [a, b] = [await server.agent('A'), await server.agent('B')];
    for (const [agent, kind] of [
      [a, 'connect'],
      [b, 'connect'],
      [b, 'connect'],
      [a, 'disconnect'],
    ]) {
      server.clock.now += 20;
      await agent.report({ stations: [{ kind, client: MAC }] });
    }
    server.clock.now += 20;
    await b.report({ stations: [{ kind: 'alive', client: MAC }] });
    expect([await moves(server), server.statistics().clients]).toEqual([['AB'], 1]);
    await b.report({ stations: [{ kind: 'disconnect', client: MAC }] });
    server.clock.now += 20;
    await expect.poll(() => server.statistics().clients, { timeout: 20_000 }).toBe(0);
  });
});

describe('tying a request to the Wi-Fi client', () => {
  async function isTied(report, addresses) {
    const server = await testServer();
    const a = await server.agent('A');
    await server.walk(MAC, ['A'], { addresses });
    await a.request(report.client, { ...report, next: needOf('2.ts') });
    await server.walk(MAC, ['B']);
    return server.statistics().streamingHandovers === 1;
  }

  test.each([
    ['its IPv4 address, also when mapped', { client: '::ffff:192.0.2.7' }, ['192.0.2.7'], true],
    ['its IPv6 address in any spelling', { client: 'sid-1', address: '2001:db8::7' }, ['2001:DB8:0:0:0:0:0:7'], true],
    ['the neighbour table', { client: '192.0.2.7', mac: '02-00-00-00-00-0A' }, [], true],
    ['nothing, for an unknown address', { client: '192.0.2.8' }, ['192.0.2.7'], false],
  ])('by %s', async (_, report, addresses, expected) => expect(await isTied(report, addresses)).toBe(expected));

  test('behind NAT, sessions on one address are separate clients', async () => {
    const server = await testServer();
    const [a, b] = [await server.agent('A'), await server.agent('B')];
    for (const [agent, sid] of [
      [a, 'one'],
      [b, 'two'],
      [a, 'one'],
      [b, 'one'],
    ])
      await agent.request(sid, { address: '192.0.2.1' });
    expect([await moves(server), server.statistics().clients]).toEqual([['AB'], 2]);
  });

  test('a reassigned address inherits neither the place nor the stream of its former holder', async () => {
    const server = await testServer();
    const [a, b] = [await server.agent('A'), await server.agent('B')];
    await server.walk(MAC, ['A'], { addresses: ['192.0.2.7'] });
    await a.request('192.0.2.7', { next: needOf('2.ts') });
    await server.walk(OTHER_MAC, ['B'], { addresses: ['192.0.2.7'] });
    await b.request('192.0.2.7');
    await server.walk(OTHER_MAC, ['C']);
    expect([await moves(server), server.statistics().streamingHandovers]).toEqual([['BC'], 0]);
  });
});
