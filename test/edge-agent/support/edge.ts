import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { pino } from 'pino';
import { onTestFinished, vi } from 'vitest';
import { startAgent } from '../../../edge-agent/agent.js';
import { startOrigin } from './origin.js';

/** Waits for a condition; the limit only catches a hang. */
export const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 });

/** Resolves with the response as soon as its head has come. */
export function open(url, headers = {}, { body = undefined, ...options } = {}) {
  const send = url.startsWith('https:') ? httpsRequest : httpRequest;
  return new Promise((resolve, reject) => {
    send(url, { headers, agent: false, ...options }, resolve)
      .on('error', reject)
      .end(body);
  });
}

export async function get(url, headers = {}, options = {}) {
  const response = await open(url, headers, options);
  const body = await buffer(response);
  return {
    status: response.statusCode,
    headers: response.headers,
    cache: response.headers['cache-status'],
    body,
    get text() {
      return body.toString();
    },
  };
}

export async function startEdge(options) {
  const logs = [];
  const logger = pino({ level: 'debug' }, { write: (line) => logs.push(line) });
  const agent = await startAgent({ listen: '127.0.0.1:0', logger, drainTimeout: '0.05s', ...options });
  onTestFinished(agent.close);
  await agent.connected;
  return {
    ...agent,
    logs,
    get: (path, headers, extra) => get(agent.url + path, headers, extra),
    open: (path, headers, extra) => open(agent.url + path, headers, extra),
  };
}

/** One origin, with one plain cache before it. */
export async function cacheBefore(answer, options = {}) {
  const origin = await startOrigin(answer);
  return { origin, edge: await startEdge({ origins: [origin.url], ...options }) };
}
