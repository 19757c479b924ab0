import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Flight } from '../../edge-agent/fetching/flight.js';
import { PurgeTimes } from '../../edge-agent/nearby/purge-times.js';
import { keyHash, mayHold, summarise } from '../../edge-agent/nearby/summary.js';
import { answerText, HELD_PATH, PROOF_FIELD, SUMMARY_PATH } from '../../edge-agent/nearby/terms.js';
import { PeerKey } from '../../edge-agent/peer-key.js';
import { until } from './support/edge.js';
import { bodyOf, bytesOf, FRESH, files, gate, inTurn, MiB, reply, startOrigin } from './support/origin.js';
import { pilot, seenAway, TOKEN } from './support/real-server.js';
import { campus, PEER_KEY } from './support/scripted-server.js';

const ADMIN = { authorization: `Bearer ${TOKEN}` };

const hearsOf = (edge, objects) =>
  until(async () =>
    expect((await edge.get('/.roamcache/metrics', ADMIN)).text).toContain(`agent_nearby_objects ${objects}\n`),
  );

async function introduce(edge, peers, objects) {
  edge.tell('nearby', { peers: peers.map(({ url }, hops) => ({ url, hops })) });
  await hearsOf(edge, objects);
}

const edgesBefore = (answer, count = 2, options = {}) => campus(answer, count, { token: TOKEN, ...options });

describe('a miss', () => {
  it('goes to the edge that holds the object under a real server, and still does without it', async () => {
    const { join, origin, wire } = await pilot(files(50_000), { routing: 'nearest' });
    const hall = await join('hall');
    await hall.get('/1.m4s');
    await hall.get('/2.m4s');
    const library = await join('library');
    await hearsOf(library, 2);
    const answer = await library.get('/1.m4s');
    expect(answer.cache).toMatch(/fwd=uri-miss; fwd-status=200; ttl=\d+; detail=nearby$/);
    expect(answer.body.equals(bodyOf('/1.m4s', 50_000))).toBe(true);
    expect(answer.headers).not.toHaveProperty(PROOF_FIELD);
    wire.cut();
    await seenAway(library);
    expect((await library.get('/2.m4s')).cache).toContain('nearby');
    expect((await library.get('/2.m4s')).cache).toContain('hit');
    expect(origin.requests).toHaveLength(2);
    expect(library.totals()).toMatchObject({ peerBytes: 100_000, originBytes: 0 });
    expect(hall.totals().requests).toBe(2);
  });

  it('goes to the nearest holder, and keeps the age of its copy', async () => {
    const { edges } = await edgesBefore(reply({ ...FRESH, age: '100' }), 4);
    const [asker, empty, near, far] = edges;
    await far.get('/a');
    await near.get('/a');
    await introduce(asker, [empty, near, far], 2);
    const { text, headers } = await asker.get('/a');
    expect(text).toBe('answer 2');
    expect(Number(headers.age)).toBeGreaterThan(100);
  });

  it('takes the later slices that a peer has, and the rest from the origin', async () => {
    const { edges, origin } = await edgesBefore(files(2.5 * MiB), 2, { maxObjectSize: '1MiB' });
    const [asker, holder] = edges;
    await holder.get('/large', { range: `bytes=0-${2 * MiB - 1}` });
    await introduce(asker, [holder], 1);
    expect((await asker.get('/large')).body.equals(bytesOf('/large', 0, 2.5 * MiB - 1))).toBe(true);
    expect(asker.totals()).toMatchObject({ peerBytes: MiB });
    expect(origin.requests.slice(2).map(({ headers }) => headers.range)).toEqual([
      undefined,
      `bytes=${2 * MiB}-${3 * MiB - 1}`,
    ]);
  });

  it('gets only its own variant, and the origin where that is personal or it wants a new one', async () => {
    const varying = (request, response) => {
      const name = request.url.slice(1);
      response.writeHead(200, { ...FRESH, vary: name }).end(request.headers[name] ?? 'none');
    };
    const [asker, holder] = (await edgesBefore(varying)).edges;
    await holder.get('/accept-language', { 'accept-language': 'sv' });
    await holder.get('/cookie');
    await holder.get('/accept');
    await introduce(asker, [holder], 2);
    const outcome = async (...request) => {
      const { text, cache } = await asker.get(...request);
      return [text, cache.includes('nearby')];
    };
    expect(await outcome('/accept-language', { 'accept-language': 'en' })).toEqual(['en', false]);
    expect(await outcome('/accept-language', { 'accept-language': 'sv' })).toEqual(['sv', true]);
    expect(await outcome('/cookie', { cookie: 'me' })).toEqual(['me', false]);
    expect(await outcome('/accept', { 'cache-control': 'no-cache' })).toEqual(['none', false]);
  });

  it.each(['url=/a', 'prefix=/'])('does not bring back what was purged by %s', async (query) => {
    const [asker, holder] = (await edgesBefore(reply(FRESH))).edges;
    await holder.get('/a');
    await introduce(asker, [holder], 1);
    await asker.get(`/.roamcache/v1/purge?${query}`, ADMIN, { method: 'POST' });
    expect((await asker.get('/a')).text).toBe('answer 2');
  });

  it('is not passed on by a peer that has lost the object, though each lists the other', async () => {
    const { edges, origin } = await edgesBefore(reply(FRESH));
    const [asker, holder] = edges;
    await holder.get('/a');
    await introduce(holder, [asker], 0);
    await introduce(asker, [holder], 1);
    await holder.get('/.roamcache/v1/purge?url=/a', ADMIN, { method: 'POST' });
    expect((await asker.get('/a')).text).toBe('answer 2');
    expect([origin.requests.length, holder.totals().originBytes]).toEqual([2, 'answer 1'.length]);
  });

  const key = Object.assign(new PeerKey(), { secret: PEER_KEY });
  it.each([
    ['stays silent', () => {}],
    ['hangs up', (response) => response.destroy()],
    ['breaks off', (response, head) => response.writeHead(200, head).write('ha', () => response.destroy())],
    ['is no agent', (response) => response.writeHead(200, { ...FRESH, 'content-length': 4 }).end('oops')],
    ['sends a stale copy', (response, head) => response.writeHead(200, { ...head, age: 900 }).end('oops')],
    ['sends an error', (response, head) => response.writeHead(500, head).end('oops')],
  ])('goes to the origin when the peer %s', async (_, misbehave) => {
    const [asker] = (await edgesBefore(reply(FRESH), 1)).edges;
    const peer = await startOrigin(({ url }, response) => {
      const head = { ...FRESH, [PROOF_FIELD]: key.sign(answerText(url)), 'content-length': 4, 'roamcache-objects': 1 };
      if (url === SUMMARY_PATH) response.writeHead(200, head).end(Buffer.alloc(4, 0xff));
      else misbehave(response, head);
    });
    await introduce(asker, [peer], 1);
    expect(await asker.get('/a', { cookie: 'me' })).toMatchObject({ status: 200, text: 'answer 1' });
    const asked = peer.requests.find(({ url }) => url.startsWith(HELD_PATH));
    expect(Object.keys(asked.headers).sort()).toEqual(['authorization', 'connection', 'host']);
  });
});

describe("a peer's older copy", () => {
  const LENGTH = 2.5 * MiB;
  const FIRST_SLICE = { range: `bytes=0-${MiB - 1}` };
  const version = (name, fields = {}) => files(LENGTH, { ...FRESH, etag: `"${name}"`, ...fields }, name);

  /** The holder takes `asked` of `before`, and then the origin turns to `after`. */
  async function afterChange(before, asked, after) {
    let answer = before;
    const options = { maxObjectSize: '1MiB' };
    const { edges } = await edgesBefore((...exchange) => answer(...exchange), 2, options);
    await edges[1].get('/large', asked);
    answer = after;
    await introduce(edges[0], [edges[1]], 1);
    return { asker: edges[0], holder: edges[1] };
  }

  it('does not begin a download that the peer cannot finish', async () => {
    const { asker } = await afterChange(version('old'), FIRST_SLICE, version('new'));
    expect((await asker.get('/large')).body.equals(bodyOf('/largenew', LENGTH))).toBe(true);
  });

  it('is not borrowed again once the origin has refused to complete it', async () => {
    const { asker, holder } = await afterChange(version('old'), {}, reply({ 'cache-control': 'no-store' }, 404));
    expect((await asker.get('/large', FIRST_SLICE)).cache).toContain('nearby');
    await introduce(asker, [], 0);
    await expect(asker.get('/large')).rejects.toThrow();
    await introduce(asker, [holder], 1);
    expect((await asker.get('/large')).status).toBe(404);
  });

  it('gives a slice, but not its fields and age', async () => {
    const { asker } = await afterChange(version('1', { note: 'old', age: '300' }), {}, version('1', { note: 'new' }));
    await asker.get('/large', { ...FIRST_SLICE, 'cache-control': 'no-cache' });
    await asker.get('/large');
    const { headers } = await asker.get('/large');
    expect([asker.totals().peerBytes, headers.note]).toEqual([1.5 * MiB, 'new']);
    expect(Number(headers.age)).toBeLessThan(300);
  });

  it.each([
    [404, { 'cache-control': 'no-store' }],
    [410, FRESH],
    [200, FRESH],
  ])('is not borrowed after a validation has brought %i', async (status, fields) => {
    const { edges, origin } = await edgesBefore(inTurn(reply({ ...FRESH, etag: '"old"' }), reply(fields, status)));
    const [asker, holder] = edges;
    await holder.get('/a');
    await introduce(asker, [holder], 1);
    expect((await asker.get('/a')).cache).toContain('nearby');
    await asker.get('/a', { 'cache-control': 'no-cache' });
    asker.tell('placement', { remove: [`${origin.url}/a`], place: [] });
    await asker.inspect();
    expect(await asker.get('/a')).toMatchObject({ status, text: 'answer 3' });
  });

  it('is not prefetched after a purge', async () => {
    const { edges, object } = await edgesBefore(reply(FRESH));
    const [asker, holder] = edges;
    await holder.get('/a');
    await asker.get('/.roamcache/v1/purge?url=/a', ADMIN, { method: 'POST' });
    asker.push([object('/a')], holder.url);
    await until(() => expect(asker.totals().pushedBytes).toBeGreaterThan(0));
    expect((await asker.get('/a')).text).toBe('answer 2');
    expect(asker.totals().originBytes).toBe(0);
  });
});

describe('a slow peer', () => {
  const key = Object.assign(new PeerKey(), { secret: PEER_KEY });
  /** Claims to hold everything. */
  const startPeer = (whenAsked) =>
    startOrigin(({ url }, response) => {
      const head = { [PROOF_FIELD]: key.sign(answerText(url)), 'content-length': 4, 'roamcache-objects': 1 };
      if (url === SUMMARY_PATH) response.writeHead(200, head).end(Buffer.alloc(4, 0xff));
      else whenAsked(response, head);
    });

  it("adds nothing to the age of the origin's answer", async () => {
    const realNow = Date.now;
    let lostMs = 0;
    const clock = vi.spyOn(Date, 'now').mockImplementation(() => realNow() + lostMs);
    onTestFinished(() => clock.mockRestore());
    const dated = (...exchange) => reply({ ...FRESH, date: new Date(Date.now()).toUTCString() })(...exchange);
    const { edges } = await campus(dated, 1, { token: TOKEN });
    const peer = await startPeer((response, head) => {
      lostMs = 300_000;
      response.writeHead(504, head).end('none');
    });
    await introduce(edges[0], [peer], 1);
    await edges[0].get('/a');
    const { text, headers } = await edges[0].get('/a');
    expect([text, lostMs]).toEqual(['answer 1', 300_000]);
    expect(Number(headers.age)).toBeLessThan(300);
  });

  it("is not asked on another peer's behalf", async () => {
    const { edges, object } = await edgesBefore(reply(FRESH));
    const [asker, source] = edges;
    const peer = await startPeer((response, head) => response.writeHead(200, { ...head, ...FRESH }).end('lent'));
    await introduce(source, [peer], 1);
    asker.push([object('/a')], source.url);
    await until(() => expect(asker.totals().pushedBytes).toBeGreaterThan(0));
    expect((await asker.get('/a')).text).toBe('answer 1');
  });

  it('is awaited by clients, and not by other peers', () => {
    const flight = Object.assign(new Flight({ by: 'client' }, {}), { isBorrowed: true });
    expect(['client', 'peer'].map((by) => flight.admits({ by }))).toEqual([true, false]);
  });

  it('replaces nothing with a copy that the origin has overtaken', async () => {
    const { edges, object } = await edgesBefore(reply(FRESH));
    const [asker, source] = edges;
    const [asked, late] = [gate(), gate()];
    const peer = await startPeer((response, head) => {
      asked.open();
      late.opened.then(() => response.writeHead(200, { ...head, ...FRESH, age: 300 }).end('late'));
    });
    await introduce(source, [peer], 1);
    const borrowing = source.get('/a');
    await asked.opened;
    asker.push([object('/a')], source.url);
    await until(() => expect(asker.totals().pushedBytes).toBeGreaterThan(0));
    late.open();
    await borrowing;
    expect(peer.requests.filter(({ url }) => url.startsWith(HELD_PATH))).toHaveLength(1);
    for (const edge of edges) expect((await edge.get('/a')).text).toMatch(/^answer/);
  });
});

it('tells a stranger nothing of what is held', async () => {
  const [edge] = (await edgesBefore(reply(FRESH), 1)).edges;
  for (const path of [SUMMARY_PATH, `${HELD_PATH}?key=a`]) expect((await edge.get(path)).status).toBe(401);
});

it('summarises every key, and few others', () => {
  const hashes = Array.from({ length: 20_000 }, (_, number) => keyHash(`http://127.0.0.1/a/${number}.m4s`));
  const summary = summarise(hashes.slice(0, 10_000));
  const seemHeld = (some) => some.filter((hash) => mayHold(summary, hash)).length;
  expect([summary.length, seemHeld(hashes.slice(0, 10_000))]).toEqual([12_500, 10_000]);
  expect(seemHeld(hashes.slice(10_000))).toBeLessThan(200);
});

it('forgets no purge, however many follow', () => {
  const purges = new PurgeTimes();
  purges.notePrefix('/first/');
  expect(purges.secondsSince('/other')).toBe(Number.POSITIVE_INFINITY);
  for (let number = 0; number < 1000; number++) purges.notePrefix(`/${number}/`);
  expect(purges.secondsSince('/first/a')).toBeLessThan(Number.POSITIVE_INFINITY);
});
