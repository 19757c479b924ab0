import { Agent, createServer, request as httpRequest } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { listen } from '../../../common/listen.js';

/**
 * One loopback address that leads to whichever edge the player is at, and notes every answer that passes.
 * `moveAt(name)` sees each request first, and may answer with a move: `{ edge, whileOffAir, breaksAnswer }`.
 * New requests are then held while `whileOffAir` runs, and every connection to the old edge is cut. With
 * `breaksAnswer`, that request still goes to the old edge, and is cut halfway through its body.
 */
export async function startAnycast(firstEdge, moveAt) {
  const answers = [];
  /** Each of the player's connections that has reached an edge, with its one connection to that edge. */
  const links = new Map();
  const underWay = new Set();
  let edge = firstEdge;
  let offAir = null;

  async function relay(request, response, name, isBrokenOff = false) {
    const { socket, method, headers } = request;
    if (!links.has(socket)) {
      const link = new Agent({ keepAlive: true, maxSockets: 1 });
      links.set(socket, link);
      socket.once('close', () => link.destroy());
    }
    const answer = { name, edge: edge.name };
    const begun = performance.now();
    const head = await new Promise((resolve, reject) => {
      httpRequest(edge.url + request.url, { method, headers, agent: links.get(socket) }, resolve)
        .on('error', reject)
        .end();
    });
    const body = await buffer(head);
    const { statusCode: status, rawHeaders } = head;
    if (isBrokenOff) return void response.writeHead(status, rawHeaders).write(body.subarray(0, body.length / 2));
    const { 'cache-status': cache, 'content-range': range } = head.headers;
    answers.push({ ...answer, status, body, cache, range, ms: performance.now() - begun });
    response.writeHead(status, rawHeaders).end(body);
    if (!socket.destroyed) await new Promise((resolve) => response.once('close', resolve));
  }

  /** Other answers under way end first, because ffmpeg never asks again for a segment that broke off. */
  async function carryOut(move) {
    await Promise.all(underWay);
    await move.whileOffAir();
    for (const socket of links.keys()) socket.destroy();
    links.clear();
    edge = move.edge;
    offAir = null;
  }

  const server = createServer({ keepAliveTimeout: 0 }, async (request, response) => {
    const name = new URL(request.url, 'http://anycast').pathname.slice(1);
    const move = offAir ? undefined : moveAt(name);
    if (move?.breaksAnswer) underWay.add(relay(request, response, name, true));
    if (move) offAir = carryOut(move);
    await offAir;
    if (request.socket.destroyed) return;
    const relayed = relay(request, response, name).catch(() => response.destroy());
    underWay.add(relayed);
    await relayed;
    underWay.delete(relayed);
  });

  return {
    url: `http://${await listen(server, { host: '127.0.0.1', port: 0 })}`,
    answers,
    close: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
  };
}
