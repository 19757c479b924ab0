import { badOption } from '../common/errors.js';
import type { MobilityTrace } from '../traces/mobility-trace.js';
import { membershipOf } from './cluster/membership.js';
import { Core, type CoreOptions } from './core.js';
import { Database } from './store/database.js';
import type { Sighting } from './store/event-log.js';
import { Tokens } from './store/tokens.js';

function refuseInCluster(database: Database, advice: string): void {
  if (membershipOf(database))
    throw badOption(`this folder is one of a cluster's, and the others would not hear of the change; ${advice}`);
}

/** Teaches a stopped server's model from a recorded trace. Only the model keeps anything of it. */
export function train(trace: MobilityTrace, options: CoreOptions & { data: string }): void {
  const core = new Core({ ...options, accessPoints: undefined });
  try {
    refuseInCluster(core.database, 'train a server before it founds the cluster');
    if (!core.coordinator.modelParts)
      throw badOption(`${core.strategy} keeps no model to train; roam with its own predictor does`);
    const { times, clients, places } = trace;
    const latest = core.coordinator.presence
      .save()
      .reduce((time, [, , seenAt]) => Math.max(time, seenAt), Number.NEGATIVE_INFINITY);
    if (times[0] < latest)
      throw badOption('the model has already learned from later events; train before going live, oldest logs first');
    if (times[times.length - 1] > core.now() + 86_400) throw badOption('the trace runs into the future');
    const inTrace = [...trace.accessPoints, ...(trace.unvisited ?? [])].filter(({ position }) => position);
    if (options.accessPoints) core.site.replaceAccessPoints(options.accessPoints);
    else if (core.site.accessPoints.length === 0) core.site.replaceAccessPoints(inTrace);
    const pseudonyms = trace.clientNames.map((name) => core.secrets.pseudonymOf(name));
    core.coordinator.relearn(
      (function* (): Generator<Sighting> {
        for (const [row, time] of times.entries()) {
          const place = trace.accessPoints[places[row]]?.name ?? null;
          yield {
            time,
            client: pseudonyms[clients[row]],
            kind: place === null ? 'left' : 'seen',
            place,
            source: 'api',
          };
        }
      })(),
    );
    core.saveModel();
  } finally {
    core.close();
  }
}

/**
 * The stored events in order of time, by edge. With `byAccessPoint` they are the network's alone, since a
 * request tells only its edge. It can run beside the server.
 */
export function* storedEvents(
  data: string,
  { from, until, byAccessPoint }: { from: number; until: number; byAccessPoint: boolean },
): Generator<Pick<Sighting, 'time' | 'client' | 'place'>> {
  const database = Database.in(data, { create: false });
  try {
    const sql = `SELECT time, client, ${byAccessPoint ? 'place' : 'edge AS place'} FROM events
      WHERE kind != 'leaving' AND time >= ? AND time < ? ${byAccessPoint ? "AND source != 'request'" : ''} ORDER BY time, id`;
    yield* database.each<Sighting>(sql, from, until);
  } finally {
    database.close();
  }
}

/** Works on a folder's tokens. A running server sees the change within a second. */
export function withTokens<T>(data: string, purpose: 'list' | 'create' | 'revoke', work: (tokens: Tokens) => T): T {
  const database = Database.in(data, { create: purpose === 'create' });
  try {
    if (purpose !== 'list') refuseInCluster(database, 'use /api/v1/tokens');
    return work(new Tokens(database));
  } catch (error) {
    if ((error as { code?: string }).code !== 'SQLITE_BUSY') throw error;
    throw badOption('the server is keeping its database busy; try again, or use /api/v1/tokens');
  } finally {
    database.close();
  }
}
