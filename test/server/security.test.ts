import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { io } from 'socket.io-client';
import supertest from 'supertest';
import { describe, expect, onTestFinished, test } from 'vitest';
import { routes } from '../../server/api/api.js';
import { startServer } from '../../server/server.js';
import { runCli } from '../support/cli.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { ADMIN, apiOf, contentsOf, iso, NOON, testServer } from './harness.js';

/** Written out rather than read from the routes, so that a slip there shows here. */
const OPEN = ['get /healthz', 'get /readyz'];
const FOR_ALL = ['get /api/v1/whoami', 'get /api/v1/openapi.json'];
const isAllowed = (role, name) =>
  FOR_ALL.includes(name) ||
  (role === 'viewer' ? name.startsWith('get') && name !== 'get /api/v1/tokens' : name === 'post /api/v1/events');

const tokenFor = async (server, role, edge) => (await server.api('post', 'tokens', { role, edge })).body;

test('every route refuses a missing, wrong, revoked or lesser token', async () => {
  const server = await testServer();
  const tokens = {
    viewer: await tokenFor(server, 'viewer'),
    source: await tokenFor(server, 'source'),
    agent: await tokenFor(server, 'agent', 'A'),
  };
  const revoked = await tokenFor(server, 'admin');
  await server.api('delete', `tokens/${revoked.id}`);
  expect(routes.length).toBeGreaterThan(25);
  for (const { method, path } of routes) {
    const name = `${method} ${path}`;
    const statusWith = async (token) => (await apiOf(server.url, token)(method, path.replace(/\{\w+\}/, '999'))).status;
    for (const token of ['', 'wrong', revoked.token])
      expect([name, await statusWith(token)]).toEqual([name, OPEN.includes(name) ? 200 : 401]);
    for (const [role, { token }] of Object.entries(tokens)) {
      expect([name, role, (await statusWith(token)) === 403]).toEqual([
        name,
        role,
        !OPEN.includes(name) && !isAllowed(role, name),
      ]);
    }
    expect([401, 403]).not.toContain(await statusWith(ADMIN));
  }
  expect((await apiOf(server.url, '')('get', '/elsewhere')).status).toBe(401);
});

describe('the socket', () => {
  test('refuses a missing, wrong or lesser token, and a report sent without being let in', async () => {
    const server = await testServer();
    for (const token of [null, 'wrong']) await expect(server.agent('A', { token })).rejects.toThrow('missing or wrong');
    for (const role of ['viewer', 'source']) {
      await expect(server.agent('A', await tokenFor(server, role).then(({ token }) => ({ token })))).rejects.toThrow(
        "not an agent's",
      );
    }
    await expect(server.agent('A', { protocol: 99 })).rejects.toThrow('speaks protocol 1');
    await expect(server.agent('A', { peerUrl: 'file:///x' })).rejects.toThrow('peerUrl');

    const stranger = io(server.url, { transports: ['websocket'], forceNew: true, reconnection: false });
    onTestFinished(() => void stranger.close());
    const closed = new Promise((resolve) => stranger.io.engine.once('close', resolve));
    stranger.io.engine.once('open', () =>
      stranger.io.engine.write('2/agents,["report",{"requests":[{"client":"a","held":false}]}]'),
    );
    await closed;
    expect(server.statistics()).toMatchObject({ agents: 0, edges: 0, clients: 0 });
  });

  test('an agent speaks only for its own edge', async () => {
    const server = await testServer();
    const { token } = await tokenFor(server, 'agent', 'A');
    await expect(server.agent('B', { token })).rejects.toThrow('this token is for the edge "A"');
    await server.agent('A', { token });
    const post = async (ap) =>
      (await apiOf(server.url, token)('post', 'events', [{ time: iso(NOON), client: 'a', ap }])).status;
    expect([await post('A'), await post('B'), await post(null)]).toEqual([200, 403, 403]);
    const binding = [{ time: iso(NOON), client: 'a', ap: 'A', addresses: ['192.0.2.7'] }];
    expect((await apiOf(server.url, token)('post', 'events', binding)).status).toBe(403);
  });

  test('revoking a token turns its agent out, and the others get a new peer key', async () => {
    const data = scratchFolder();
    const server = await testServer({ data });
    const token = (await runCli(['token', 'create', 'agent', '--edge', 'A', '--data', data])).stdout.trim();
    const [outcast, other] = [await server.agent('A', { token }), await server.agent('B')];
    expect((await runCli(['token', 'list', '--data', data])).stdout).toMatch(/^1 +A +agent +A/m);
    expect((await runCli(['token', 'revoke', '1', '--data', data])).code).toBe(0);
    await expect
      .poll(() => [outcast.socket.connected, other.told('welcome').length], { timeout: 20_000 })
      .toEqual([false, 2]);
    expect(other.told('welcome')[1]).not.toEqual(outcast.told('welcome')[0]);
    await expect(server.agent('A', { token })).rejects.toThrow('missing or wrong');
    for (const secret of [token, ADMIN]) expect(contentsOf(data) + server.logged).not.toContain(secret);
  });

  test('a malformed report is dropped, and the next is taken', async () => {
    const server = await testServer();
    const agent = await server.agent('A');
    await agent.report({ requests: [{ client: 7 }] });
    await agent.request('a');
    expect(server.statistics().clients).toBe(1);
    expect(server.logged.join()).toContain('requests[0].client');
  });
});

describe('without any token', () => {
  test('it will not listen beyond loopback', async () => {
    await expect(startServer({ listen: '0.0.0.0:0' })).rejects.toThrow('needs a credential');
  });

  test('it serves programs on loopback but no web page, and only until a token exists', async () => {
    const server = await testServer({ token: '' });
    const stats = () => supertest(server.url).get('/api/v1/stats');
    await stats().expect(200);
    await stats().set('Host', 'page.example').expect(403);
    await stats().set('Origin', 'https://page.example').expect(403);
    const agent = await server.agent('A', { token: '' });
    await tokenFor(server, 'viewer');
    await stats().expect(401);
    await expect.poll(() => agent.socket.connected, { timeout: 20_000 }).toBe(false);
  });
});

test('a token past its rate gets 429, and others do not', async () => {
  const server = await testServer();
  const viewer = apiOf(server.url, (await tokenFor(server, 'viewer')).token);
  let refusal = null;
  for (let round = 0; round < 20 && !refusal; round++) {
    refusal = (await Promise.all(Array.from({ length: 150 }, () => viewer('get', 'whoami')))).find(
      ({ status }) => status === 429,
    );
  }
  expect(refusal.headers['retry-after']).toBe('1');
  expect((await server.api('get', 'whoami')).status).toBe(200);
});

describeWith({ programs: ['openssl'] }, 'TLS', () => {
  test("the API and the agents' socket run over the operator's certificate", async () => {
    const folder = scratchFolder();
    const tls = { cert: join(folder, 'cert.pem'), key: join(folder, 'key.pem') };
    const request =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    execFileSync('openssl', [...request.split(' '), '-out', tls.cert, '-keyout', tls.key], { stdio: 'ignore' });
    const server = await testServer({ tls });
    const ca = readFileSync(tls.cert, 'utf8');
    expect(server.url).toMatch(/^https:/);
    await supertest(server.url).get('/readyz').ca(ca).expect(200);
    const socket = io(`${server.url}/agents`, { ca, transports: ['websocket'], forceNew: true, reconnection: false });
    onTestFinished(() => void socket.close());
    expect((await new Promise((resolve) => socket.once('connect_error', resolve))).message).toContain(
      'missing or wrong',
    );
  });
});
