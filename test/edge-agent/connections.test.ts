import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startAgent } from '../../edge-agent/agent.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { cacheBefore, until } from './support/edge.js';
import { FRESH, reply } from './support/origin.js';

const H2C = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };

describe('connections', () => {
  it('carry a WebSocket both ways, and end with the agent', async () => {
    const { edge, origin } = await cacheBefore(reply({}));
    const server = new Server(origin.server);
    server.on('connection', (peer) => peer.on('echo', (bytes, back) => back(bytes)));
    const client = io(edge.url, { transports: ['websocket'], reconnection: false, forceNew: true });
    onTestFinished(() => server.close());
    const message = Buffer.alloc(500_000, 'message');
    expect((await client.emitWithAck('echo', message)).equals(message)).toBe(true);
    await edge.close();
    await until(() => expect([client.connected, server.engine.clientsCount]).toEqual([false, 0]));
  });

  it("pass on the origin's refusal of a WebSocket", async () => {
    const { edge } = await cacheBefore(reply({}, 403, 'not for you'));
    expect(await edge.get('/chat', { connection: 'upgrade', upgrade: 'websocket' })).toMatchObject({
      status: 403,
      text: 'not for you',
      cache: 'roamcache; fwd=bypass; fwd-status=403',
    });
  });

  it('decline any other upgrade, and serve the request', async () => {
    const { edge, origin } = await cacheBefore((request, response) => request.pipe(response.writeHead(200, FRESH)));
    await edge.get('/page', H2C);
    expect((await edge.get('/page', H2C)).cache).toContain('hit');
    expect((await edge.get('/form', H2C, { method: 'POST', body: 'a=1' })).text).toBe('a=1');
    expect(origin.requests[0].headers).not.toHaveProperty('upgrade');
  });

  it('pass early hints on without storing them', async () => {
    const link = '</style.css>; rel=preload';
    const { edge } = await cacheBefore((request, response, number) => {
      response.writeEarlyHints({ link });
      reply(FRESH)(request, response, number);
    });
    const request = httpRequest(`${edge.url}/page`, { agent: false }).end();
    const [[hints], [response]] = await Promise.all([once(request, 'information'), once(request, 'response')]);
    expect([hints.statusCode, hints.headers.link, await text(response)]).toEqual([103, link, 'answer 1']);
    expect((await edge.get('/page')).headers).not.toHaveProperty('link');
  });

  it('answer pipelined requests in order', async () => {
    const { edge } = await cacheBefore((request, response) => reply(FRESH, 200, `<${request.url}>`)(request, response));
    await edge.get('/hit');
    const socket = connect(Number(new URL(edge.url).port), '127.0.0.1');
    const paths = ['/miss', '/hit', '/miss', '/last'];
    for (const path of paths) {
      socket.write(`GET ${path} HTTP/1.1\r\nHost: edge\r\n${path === '/last' ? 'Connection: close\r\n' : ''}\r\n`);
    }
    expect((await text(socket)).match(/(?<=<)[^>]+/g)).toEqual(paths);
  });
});

describeWith({ programs: ['openssl'] }, 'TLS', () => {
  function issue(folder) {
    const [tlsCert, tlsKey] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', tlsKey];
    const subject = ['-subj', '/CN=edge', '-addext', 'subjectAltName=IP:127.0.0.1'];
    execFileSync('openssl', ['req', '-x509', ...key, ...subject, '-out', tlsCert], { stdio: 'pipe' });
    return { files: { tlsCert, tlsKey }, trust: { ca: readFileSync(tlsCert) } };
  }

  it('takes a renewed certificate without a restart, and keeps the old one over a broken one', async () => {
    const folder = scratchFolder();
    const first = issue(folder);
    const { edge } = await cacheBefore(reply(FRESH), first.files);
    expect((await edge.get('/page', H2C, first.trust)).text).toBe('answer 1');
    writeFileSync(first.files.tlsCert, 'half a certificate');
    await until(() => expect(edge.logs.join()).toContain('the old certificate stays in use'));
    expect((await edge.get('/page', {}, first.trust)).status).toBe(200);
    const renewed = issue(folder);
    await until(async () => expect((await edge.get('/page', {}, renewed.trust)).cache).toContain('hit'));
    await expect(edge.get('/page', {}, first.trust)).rejects.toThrow();
  });

  it('does not trust an origin whose certificate nobody vouches for', async () => {
    const { edge: secureOrigin } = await cacheBefore(reply(FRESH), issue(scratchFolder()).files);
    const agent = await startAgent({ origins: [secureOrigin.url], listen: '127.0.0.1:0' });
    onTestFinished(agent.close);
    expect((await fetch(agent.url)).status).toBe(502);
  });

  it("refuses to start with another certificate's key", async () => {
    const [{ tlsCert }, { tlsKey }] = [issue(scratchFolder()).files, issue(scratchFolder()).files];
    await expect(cacheBefore(reply({}), { tlsCert, tlsKey })).rejects.toThrow(/not a PEM certificate and its key/);
  });
});
