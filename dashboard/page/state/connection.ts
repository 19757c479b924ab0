import { io, type Socket } from 'socket.io-client';
import type { HandoverNews } from '../../../server/activity.js';
import {
  DASHBOARD_LIMITS,
  DASHBOARD_NAMESPACE,
  type Filter,
  type Link,
  type Marks,
  type PageEvents,
  type Point,
  type ServerEvents,
  type SiteMap,
  type Status,
  type Update,
  type Welcome,
} from '../../messages.js';
import { Signal } from './signal.js';
import { remember } from './storage.js';

export type Connection =
  { state: 'connecting' | 'live' } | { state: 'reconnecting'; since: number } | { state: 'signed-out'; cause?: string };

export const connection = new Signal<Connection>({ state: 'connecting' });
export const welcome = new Signal<Welcome | undefined>(undefined);
export const site = new Signal<SiteMap | undefined>(undefined);
export const links = new Signal<Link[]>([]);
export const status = new Signal<Status | undefined>(undefined);
export const points = new Signal<Point[]>([]);
export const marks = new Signal<Marks>({ moves: [], pushes: [] });
export const filter = new Signal<Filter>({ text: '', outcome: 'all' });
/** `edition` rises when the list is made anew, as for another filter. */
export const handovers = new Signal({ rows: [] as HandoverNews[], edition: 0 });

let token: string | undefined;

export const socket: Socket<ServerEvents, PageEvents> = io(DASHBOARD_NAMESPACE, {
  // Beside the page, so that a proxy can serve both under a prefix.
  path: new URL('socket.io', location.href).pathname,
  transports: ['websocket'],
  autoConnect: false,
  reconnectionDelay: 500,
  reconnectionDelayMax: 4000,
  auth: (give) => give({ token }),
});

export const currentToken = () => token;

/** Without a token, it finds out whether the server needs one. */
export function connect(given: string | undefined): void {
  socket.disconnect();
  token = given;
  if (connection.value.state !== 'signed-out') connection.set({ state: 'connecting' });
  socket.connect();
}

export function signOut(cause?: string): void {
  socket.disconnect();
  token = undefined;
  remember('sessionStorage', 'token', undefined);
  connection.set({ state: 'signed-out', cause });
  welcome.set(undefined);
  status.set(undefined);
  handovers.set({ rows: [], edition: handovers.value.edition + 1 });
}

function lose(): void {
  if (connection.value.state !== 'reconnecting') connection.set({ state: 'reconnecting', since: Date.now() / 1000 });
}

function takeRows({ rows: fresh = [], replacesRows, dropped }: Update): void {
  const { rows, edition } = handovers.value;
  // A handover is listed again once its outcome is known.
  const kept = replacesRows ? [] : rows.filter(({ id }) => !fresh.some((row) => row.id === id));
  handovers.set({
    rows: [...fresh, ...kept].sort((a, b) => b.id - a.id).slice(0, DASHBOARD_LIMITS.rows),
    edition: replacesRows && !dropped ? edition + 1 : edition,
  });
}

filter.watch((value) => socket.connected && socket.emit('filter', value));

socket
  .on('welcome', (given) => {
    remember('sessionStorage', 'token', token);
    socket.emit('filter', filter.value);
    points.set([]);
    welcome.set(given);
    connection.set({ state: 'live' });
  })
  .on('update', (update, taken) => {
    taken();
    if (update.site) site.set(update.site);
    if (update.links) links.set(update.links);
    if (update.status) status.set(update.status);
    if (update.points) points.set([...points.value, ...update.points].slice(-DASHBOARD_LIMITS.points));
    if (update.marks) marks.set(update.marks);
    if (update.rows) takeRows(update);
  })
  // A socket that is no longer active was refused, rather than cut off.
  .on('connect_error', ({ message }) => {
    if (socket.active) lose();
    else signOut(token === undefined && !welcome.value && /token/.test(message) ? undefined : message);
  })
  .on('disconnect', (reason) => {
    if (reason === 'io server disconnect') signOut('the token is no longer valid');
    else if (reason !== 'io client disconnect') lose();
  });
