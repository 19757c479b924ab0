import { once } from 'node:events';
import { Agent } from 'node:http';
import { connect } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { contentsOf } from '../server/harness.js';
import { scratchFolder } from '../support/scratch.js';
import { cacheBefore, until } from './support/edge.js';
import { bodyOf, FRESH, files, gate, MiB, reply } from './support/origin.js';
import { pilot, seenAway, TOKEN } from './support/real-server.js';
import { campus } from './support/scripted-server.js';

async function metricsOf(edge) {
  const { text } = await edge.get('/.roamcache/metrics', { authorization: `Bearer ${TOKEN}` });
  const samples = [...text.matchAll(/^roamcache_agent_(\S+) (\S+)$/gm)];
  return Object.fromEntries(samples.map(([, name, value]) => [name, Number(value)]));
}

describe('metrics', () => {
  it("need the agent's token, and are off without one", async () => {
    const { edge } = await cacheBefore(files(10), { token: TOKEN });
    expect((await edge.get('/.roamcache/metrics')).status).toBe(401);
    expect((await edge.get('/.roamcache/metrics', { authorization: 'Bearer wrong' })).status).toBe(401);
    expect(await metricsOf(edge)).not.toHaveProperty('server_up');
    const { edge: open } = await cacheBefore(files(10));
    expect((await open.get('/.roamcache/metrics', { authorization: 'Bearer ' })).status).toBe(403);
  });

  it('show the totals, the store, and the backlog through an outage', async () => {
    const { join, wire } = await pilot(files(5000));
    const edge = await join('library', { cacheSize: '1MB', strategy: 'lce' });
    wire.cut();
    await seenAway(edge);
    for (let count = 0; count < 3; count++) await edge.get('/page');
    expect(await metricsOf(edge)).toMatchObject({
      requests_total: 3,
      hits_total: 2,
      delivered_bytes_total: 15_000,
      origin_bytes_total: 5000,
      'store_used_bytes{part="regular"}': 5000,
      'store_capacity_bytes{part="regular"}': 1e6,
      'store_pieces{part="mobile"}': 0,
      server_up: 0,
      backlog_reports: 3,
      dropped_reports_total: 0,
    });
    expect((await edge.get('/.roamcache/readyz')).status).toBe(200);
    wire.mend();
    await until(async () => expect(await metricsOf(edge)).toMatchObject({ server_up: 1, backlog_reports: 0 }));
  });
});

describe('shutdown', () => {
  it('turns unready, refuses connections, finishes an answer and delivers its last totals', async () => {
    const answer = gate();
    const { join, origin, statistics } = await pilot((...call) => answer.opened.then(() => files(1000)(...call)));
    const edge = await join('library', { drainTimeout: '1h' });
    const agent = new Agent({ keepAlive: true });
    onTestFinished(() => agent.destroy());
    expect((await edge.get('/.roamcache/readyz', {}, { agent })).status).toBe(200);
    const download = edge.get('/page');
    await until(() => expect(origin.requests).toHaveLength(1));

    const closed = edge.close();
    const unready = await edge.get('/.roamcache/readyz', {}, { agent });
    expect(unready).toMatchObject({ status: 503, headers: { connection: 'close' } });
    await expect(edge.get('/page')).rejects.toThrow('ECONNREFUSED');
    answer.open();
    expect((await download).body).toEqual(bodyOf('/page', 1000));
    await closed;
    expect(statistics().deliveredBytes).toBe(1000);
  });

  it('sends a slow client the whole of a body that has been handed to its socket', async () => {
    const { edge } = await cacheBefore(files(MiB), { drainTimeout: '1h' });
    await edge.get('/page');
    // Pipelined, so that together they are more than the kernel will buffer.
    const socket = connect(Number(new URL(edge.url).port), '127.0.0.1');
    socket.write('GET /page HTTP/1.1\r\nHost: edge\r\n\r\n'.repeat(16));
    await until(() => expect(edge.totals().hits).toBe(16));
    const closed = edge.close();
    expect((await buffer(socket)).length).toBeGreaterThan(16 * MiB);
    await closed;
  });

  it('waits for no idle connection, and for no server that is away', async () => {
    const { join, wire } = await pilot(files(10));
    const edge = await join('library', { drainTimeout: '1h' });
    wire.cut();
    await seenAway(edge);
    const [used, silent] = [0, 1].map(() => connect(Number(new URL(edge.url).port), '127.0.0.1').on('error', () => {}));
    used.write('GET /page HTTP/1.1\r\nHost: edge\r\n\r\n');
    await once(used, 'data');
    await edge.close();
    await until(() => expect([used.resume().destroyed, silent.resume().destroyed]).toEqual([true, true]));
    expect(edge.logs.join()).toMatch(/"reports":1,"msg":"stopped with reports undelivered/);
  });

  it('gives up on an answer that outlasts the wait', async () => {
    const { edge, origin } = await cacheBefore(() => {}, { drainTimeout: '0.05s' });
    const outcome = edge.get('/page').catch((error) => error.code);
    await until(() => expect(origin.requests).toHaveLength(1));
    await edge.close();
    expect(await outcome).toBe('ECONNRESET');
  });
});

describe('a live segment that is asked for too early', () => {
  const LIVE = '#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXT-X-MEDIA-SEQUENCE:1\n#EXTINF:4,\n1.ts\n#EXTINF:4,\n2.ts\n';
  const nameIn = ({ next }) => next?.objects[0].url.split('/').at(-1) ?? null;

  async function watching(missing) {
    const { edges, origin } = await campus(async (request, response) => {
      await missing[request.url];
      if (request.url in missing) reply({}, 404)(request, response);
      else (request.url.endsWith('.m3u8') ? reply(FRESH, 200, LIVE) : files(10))(request, response);
    });
    await edges[0].get('/live.m3u8');
    await edges[0].get('/2.ts');
    return { edge: edges[0], origin };
  }

  it('stays the need until it has come', async () => {
    const missing = { '/3.ts': true };
    const { edge } = await watching(missing);
    expect((await edge.get('/3.ts')).status).toBe(404);
    await until(() => expect(edge.needs().map(nameIn)).toEqual(['3.ts']));
    delete missing['/3.ts'];
    await edge.get('/3.ts');
    await edge.close();
    expect(nameIn(edge.reports().at(-1))).toBe('4.ts');
    expect(edge.needs()).toHaveLength(1);
  });

  it('stays the need although the one after it was asked for meanwhile', async () => {
    const [third, fourth] = [gate(), gate()];
    const { edge, origin } = await watching({ '/3.ts': third.opened, '/4.ts': fourth.opened });
    const answers = [];
    for (const path of ['/3.ts', '/4.ts']) {
      answers.push(edge.get(path));
      await until(() => expect(origin.requests.at(-1).url).toBe(path));
    }
    third.open();
    await answers[0];
    fourth.open();
    await until(() => expect(edge.needs().map(nameIn).at(-1)).toBe('3.ts'));
  });
});

describe('privacy', () => {
  it("keeps a client's address and session id off the disk and out of the log, whatever fails", async () => {
    const data = scratchFolder();
    const [address, sid] = ['127.0.0.77', 'session-of-one-person'];
    const cmcd = `CMCD=${encodeURIComponent(`sid="${sid}"`)}`;
    const { edges } = await campus(
      (request, response) => {
        if (request.url === '/reset') request.socket.destroy();
        else if (request.url === '/cut')
          response.writeHead(200, { 'content-length': 9 }).write('x', () => response.destroy());
        else
          reply({ ...FRESH, vary: request.url === '/vary' ? 'cmcd-session, x-forwarded-for' : '' })(request, response);
      },
      1,
      { data },
    );
    const [edge] = edges;
    const headers = { 'cmcd-session': `sid="${sid}"`, 'x-forwarded-for': address };
    const ask = (path, more) => edge.get(path, { ...headers, ...more }, { localAddress: address }).catch(() => {});
    for (const path of ['/page', '/vary', '/reset', '/cut', '/broken.m3u8', '/.roamcache/v1/peer']) {
      await ask(`${path}?${cmcd}`);
    }
    await ask('/page', { connection: 'upgrade', upgrade: 'websocket' });
    await ask('/1.m4s', { 'cmcd-request': `nor="${encodeURIComponent(`2.m4s?${cmcd}`)}"` });
    await until(() => expect(edge.reports().at(-1)).toMatchObject({ client: sid, address, next: { objects: [{}] } }));
    const { objects } = edge.reports().at(-1).next;
    edge.push(objects);
    await until(async () => expect(await edge.holds(objects, sid)).toBe(true));
    edge.tell('arrived', { client: sid, need: address });
    await until(() => expect(edge.logs.join()).toContain('malformed'));
    await edge.close();

    const written = contentsOf(data) + edge.logs.join();
    for (const trace of ['/2.m4s', '/vary', 'a fetch failed', 'a manifest was not read'])
      expect(written).toContain(trace);
    for (const secret of [address, sid]) expect(written).not.toContain(secret);
  });
});
