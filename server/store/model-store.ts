import { gunzipSync, gzipSync } from 'node:zlib';
import { InputError, messageOf } from '../../common/errors.js';
import { checkModel, type ModelSnapshot } from '../../predictors/model-snapshot.js';
import type { Database } from './database.js';

/** A large campus's model is longer than a string can be. */
const CLIENTS_PER_LINE = 1000;
const CLIENT_TABLES = ['where', 'when'] as const;

type Storable = Pick<ModelSnapshot, 'presence'> & Record<(typeof CLIENT_TABLES)[number], { clients: unknown[] }>;

/** Gzipped JSON Lines: the snapshot without its tables of clients, and then lines of `[table, rows]`. */
function pack(model: Storable): Buffer {
  const line = (value: unknown) => gzipSync(`${JSON.stringify(value)}\n`, { level: 1 });
  const lines = [line({ ...model, where: { ...model.where, clients: [] }, when: { ...model.when, clients: [] } })];
  for (const table of CLIENT_TABLES) {
    const { clients } = model[table];
    for (let at = 0; at < clients.length; at += CLIENTS_PER_LINE)
      lines.push(line([table, clients.slice(at, at + CLIENTS_PER_LINE)]));
  }
  return Buffer.concat(lines);
}

function unpack(body: Buffer): unknown {
  const text = gunzipSync(body);
  const lines = [];
  for (let at = 0, end = text.indexOf(10); end >= 0; at = end + 1, end = text.indexOf(10, at))
    lines.push(JSON.parse(text.toString('utf8', at, end)));
  const [model, ...parts] = lines;
  for (const [table, rows] of parts) model[table].clients.push(...rows);
  return model;
}

/** The snapshot has learned every event up to `lastEvent`; a restart learns the rest from the log. */
export function storeModel(database: Database, model: Storable, lastEvent: number): void {
  const body = pack(model);
  const stalest = model.presence.reduce<number | null>((time, [, , seenAt]) => Math.min(time ?? seenAt, seenAt), null);
  database.write('INSERT OR REPLACE INTO model VALUES (1, ?, ?, ?)', lastEvent, stalest, body);
}

/** Answers without unpacking the model, which takes seconds on a large campus. */
export function modelHasClientSeenBefore(database: Database, time: number): boolean {
  return database.get('SELECT 1 FROM model WHERE stalest_client < ?', time) !== undefined;
}

export function loadModel(database: Database): { snapshot: ModelSnapshot; lastEvent: number } | undefined {
  const row = database.get<{ lastEvent: number; body: Buffer }>('SELECT last_event lastEvent, body FROM model');
  try {
    return row && { lastEvent: row.lastEvent, snapshot: checkModel(unpack(row.body)) };
  } catch (error) {
    throw new InputError(
      'ROAMCACHE_BAD_STORE',
      `the saved model cannot be read (${messageOf(error)}); restore a backup`,
    );
  }
}

/** Takes clients out of the saved model, wherever it is stored and whatever strategy is running. */
export function dropFromModel(database: Database, isDropped: (pseudonym: string, seenAt: number) => boolean): void {
  const stored = loadModel(database);
  if (!stored) return;
  const { snapshot, lastEvent } = stored;
  const seenAt = new Map(snapshot.presence.map(([id, , time]) => [id, time]));
  const clientIds = snapshot.clientIds.filter(
    ([name, id]) => !isDropped(name, seenAt.get(id) ?? Number.NEGATIVE_INFINITY),
  );
  if (clientIds.length === snapshot.clientIds.length) return;
  const kept = new Set(clientIds.map(([, id]) => id));
  const keep = <Row extends [number, ...unknown[]]>(rows: Row[]) => rows.filter(([id]) => kept.has(id));
  const { where, when } = snapshot;
  for (const [, edge] of where.edges) edge.visitors = edge.visitors.filter((id) => kept.has(id));
  where.clients = keep(where.clients);
  when.clients = keep(when.clients);
  storeModel(database, Object.assign(snapshot, { clientIds, presence: keep(snapshot.presence) }), lastEvent);
}
