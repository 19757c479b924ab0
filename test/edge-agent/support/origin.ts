import { createCipheriv, hash } from 'node:crypto';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { listen } from '../../../common/listen.js';

export const MiB = 2 ** 20;
export const FRESH = { 'cache-control': 'max-age=600' };
/** Stale on arrival, by ten seconds, so that no test has to wait for it. */
export const stale = (directives = '') => ({ 'cache-control': `max-age=10${directives}`, age: '20' });

/** Bytes `first` to `last` of an endless body that never repeats and differs for each name. */
export function bytesOf(name, first, last) {
  const counter = Buffer.alloc(16);
  counter.writeBigUInt64BE(BigInt(Math.floor(first / 16)), 8);
  const cipher = createCipheriv('aes-256-ctr', hash('sha256', name, 'buffer'), counter);
  return cipher.update(Buffer.alloc(last + 1 - first + (first % 16))).subarray(first % 16);
}

export const bodyOf = (name, length) => bytesOf(name, 0, length - 1);

/** A loopback server that records its requests. `answer` also gets each request's number, from 1. */
export async function startOrigin(answer) {
  const requests = [];
  const server = createServer({ maxHeaderSize: 64 * 1024 }, (request, response) => {
    requests.push({ method: request.method, url: request.url, headers: request.headers });
    answer(request, response, requests.length);
  });
  const url = `http://${await listen(server, { host: '127.0.0.1', port: 0 })}`;
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  onTestFinished(stop);
  return { url, requests, server, stop };
}

/** Gives each answer in turn, and the last from then on. */
export const inTurn =
  (...answers) =>
  (request, response, number) =>
    answers[Math.min(number, answers.length) - 1](request, response, number);

/** Without a body of its own, an answer says which request it was made for. */
export const reply =
  (headers, status = 200, body = undefined) =>
  (_request, response, number) => {
    response.statusCode = status;
    response.setHeaders(new Map(Object.entries(headers))).end(body ?? `answer ${number}`);
  };

/** Serves made-up files of `length` bytes as a static server would: with ranges and If-None-Match. */
export const files =
  (length, headers = { ...FRESH, etag: '"1"' }, version = '') =>
  async (request, response) => {
    if (headers.etag && request.headers['if-none-match'] === headers.etag) {
      response.writeHead(304, headers).end();
      return;
    }
    const [asked, from, to] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '') ?? [];
    const [first, last] = [Number(from ?? 0), Math.min(Number(to || length), length - 1)];
    if (asked && first >= length) {
      response.writeHead(416, { 'content-range': `bytes */${length}` }).end();
      return;
    }
    const range = asked ? { 'content-range': `bytes ${first}-${last}/${length}` } : {};
    const framing = { 'accept-ranges': 'bytes', 'content-length': last + 1 - first, ...range };
    response.writeHead(asked ? 206 : 200, { ...headers, ...framing });
    for (let start = first; start <= last && !response.destroyed; start += MiB) {
      const block = bytesOf(request.url + version, start, Math.min(start + MiB - 1, last));
      await new Promise((resolve) => response.write(block, resolve));
    }
    response.end();
  };

/** A promise that the test resolves, to hold an origin's answer back. */
export function gate() {
  let open = () => {};
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { open, opened };
}
