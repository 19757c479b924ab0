import type { Server } from 'socket.io';
import { z } from 'zod';
import { messageOf } from '../common/errors.js';
import { MAX_NAME_LENGTH } from '../protocol/messages.js';
import type { Core } from '../server/core.js';
import { Feed, type Way } from './feed/feed.js';
import { Subscriber } from './feed/subscriber.js';
import { DASHBOARD_LIMITS, DASHBOARD_NAMESPACE, type Welcome } from './messages.js';
import { type PageSocket, Replays } from './replay/replays.js';
import type { OfferedTraces } from './replay/requests.js';

const filterSchema = z.strictObject({
  text: z.string().max(MAX_NAME_LENGTH),
  outcome: z.enum(['all', 'seamless', 'cold', 'idle']),
});

export interface Offering {
  welcome: Omit<Welcome, 'role'>;
  traces: OfferedTraces;
  earlier?: readonly Way[];
}

/** Lets in the browsers of viewers and admins, for as long as their tokens hold. Gives the step that stops it. */
export function admitBrowsers(io: Server, core: Core, { welcome, traces, earlier }: Offering) {
  const feed = new Feed(core, earlier);
  const replays = new Replays(traces, core.logger);
  const passes = new WeakMap<PageSocket, { token: string | undefined; role: Welcome['role'] }>();
  const namespace = io.of(DASHBOARD_NAMESPACE);

  function admit(socket: PageSocket): void {
    const { auth } = socket.handshake;
    const token = typeof auth.token === 'string' ? auth.token : undefined;
    // Other servers of a cluster are shown the handshake.
    socket.handshake.auth = {};
    const role = core.tokens.check(token)?.role;
    if (!role) throw new Error('the token is wrong, or has been revoked');
    if (role !== 'admin' && role !== 'viewer')
      throw new Error(`this needs a viewer's or an admin's token, not one for the role ${role}`);
    if (namespace.sockets.size >= DASHBOARD_LIMITS.browsers)
      throw new Error(`the server already has ${DASHBOARD_LIMITS.browsers} pages open`);
    passes.set(socket, { token, role });
  }

  namespace
    .use((socket, next) => {
      try {
        admit(socket);
        next();
      } catch (error) {
        next(new Error(messageOf(error)));
      }
    })
    .on('connection', (socket: PageSocket) => {
      socket.emit('welcome', { ...welcome, role: passes.get(socket)?.role ?? 'viewer' });
      const subscriber = new Subscriber((update, taken) => socket.emit('update', update, taken));
      socket.on('disconnect', feed.subscribe(subscriber)).on('filter', (message) => {
        const { data } = filterSchema.safeParse(message);
        if (data) subscriber.setFilter(data);
      });
      replays.serve(socket);
    });

  // Another process can revoke a token, so there is no event to wait for.
  const guard = setInterval(() => {
    try {
      for (const socket of namespace.sockets.values()) {
        if (!core.tokens.check(passes.get(socket)?.token)) socket.disconnect(true);
      }
    } catch (error) {
      core.logger.error({ cause: messageOf(error) }, "the dashboard's tokens could not be checked");
    }
  }, 1000);

  // The sockets are left for the server to close: a page that is turned out stops reconnecting, and one cut off does not.
  return () => {
    clearInterval(guard);
    feed.stop();
    return replays.stop();
  };
}
