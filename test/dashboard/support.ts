import { readFileSync } from 'node:fs';
import { io } from 'socket.io-client';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { DASHBOARD_NAMESPACE } from '../../dashboard/messages.js';
import { startServer } from '../../dashboard/server.js';
import { launchChromium } from '../players/support/players.js';
import { ADMIN, apiOf, iso } from '../server/harness.js';
import { findProgram } from '../support/needs.js';
import { patiently } from '../system/pilot.js';

export const HOSTILE = '<img src=x onerror=console.error(1)>';

export const eventually = (read) => expect.poll(read, { ...patiently, interval: 100 });

/** A real server with its dashboard, on the real clock unless given another. */
export async function dashboardServer(options = {}) {
  const server = await startServer({ listen: '127.0.0.1:0', token: ADMIN, ...options });
  onTestFinished(() => server.close());
  const api = apiOf(server.url);
  async function post(events) {
    const time = iso(options.now?.() ?? Date.now() / 1000);
    const { body } = await api(
      'post',
      'events',
      events.map((event) => ({ time, ...event })),
    );
    expect(body).toEqual({ accepted: events.length, late: 0 });
  }
  return {
    ...server,
    api,
    post,
    walk: (client, aps) => post(aps.map((ap) => ({ client, ap }))),
    token: async (role) => (await api('post', 'tokens', { role })).body,
  };
}

/** A socket that speaks as the page does. While `isStalled` it answers no update. */
export function connectPage(url, token = ADMIN) {
  const socket = io(url + DASHBOARD_NAMESPACE, {
    auth: { token },
    transports: ['websocket'],
    forceNew: true,
    reconnection: false,
  });
  onTestFinished(() => void socket.close());
  const owed = [];
  const page = {
    socket,
    updates: [],
    isStalled: false,
    latest: (part) => page.updates.findLast((update) => part in update)?.[part],
    ask: (event, message) => socket.emitWithAck(event, message),
    wake() {
      page.isStalled = false;
      for (const taken of owed.splice(0)) taken();
    },
  };
  socket.on('update', (update, taken) => {
    page.updates.push(update);
    if (page.isStalled) owed.push(taken);
    else taken();
  });
  return new Promise((resolve, reject) =>
    socket.once('welcome', (welcome) => resolve(Object.assign(page, { welcome }))).once('connect_error', reject),
  );
}

/**
 * One Chromium for a suite. Gives a function that opens a page; its test then fails on any console error that is
 * not `tolerated`, and on any request to an origin other than the page's own and `otherOrigin`.
 */
export function withChromium() {
  let browser = null;
  beforeAll(async () => {
    browser = await launchChromium(findProgram('chromium'));
  });
  afterAll(() => browser?.close());
  return async (address, { tolerated = undefined, otherOrigin = undefined, ...options } = {}) => {
    const context = await browser.newContext({ viewport: { width: 1200, height: 800 }, ...options });
    const page = await context.newPage();
    page.setDefaultTimeout(patiently.timeout);
    const [errors, origins] = [[], new Set()];
    const note = (url) => /^(?:data|blob):/.test(url) || origins.add(new URL(url.replace(/^ws/, 'http')).origin);
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    page.on('pageerror', (error) => errors.push(error.stack));
    page.on('request', (request) => note(request.url())).on('websocket', (socket) => note(socket.url()));
    await page.goto(address);
    onTestFinished(async () => {
      await context.close();
      expect(errors.filter((error) => !tolerated?.test(error))).toEqual([]);
      expect([...origins]).toEqual([new URL(address).origin, ...(otherOrigin ? [otherOrigin] : [])]);
    });
    return page;
  };
}

export const signedIn = (server, token = ADMIN) => `${server.url}/#token=${token}`;
export const region = (page, name) => page.getByRole('region', { name, exact: true });
export const button = (within, name) => within.getByRole('button', { name, exact: true });
export const textOf = (locator) => eventually(async () => (await locator.allTextContents()).join('\n'));
export const ways = (page) => page.locator('.feed .way');

export async function savedCsv(page) {
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Save as CSV').click()]);
  return readFileSync(await download.path(), 'utf8');
}

/** A synthetic trace: four clients walk round five access points. */
export function ringWalks(nameOf = (place) => `ap${place}`) {
  const rows = Array.from({ length: 120 }, (_, row) => {
    const [client, step] = [row % 4, row >> 2];
    return `${iso(1_700_000_000 + 41 * step + client)},phone${client},${nameOf((client + step) % 5)}`;
  });
  return ['time,client,ap', ...rows, ''].join('\n');
}
