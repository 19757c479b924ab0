import type { HandoverNews } from '../activity.js';
import type { Circumstances } from '../explanation.js';
import type { Database } from './database.js';

export interface Sighting {
  time: number;
  client: string;
  /** `leaving` is a disconnection not yet believed, since a roam may follow it. */
  kind: 'seen' | 'left' | 'leaving';
  /** An access point; from the sources `request` and `hostapd`, which are an agent's own, an edge. */
  place: string | null;
  /** `filter` gives the disconnections that it has come to believe. */
  source: 'api' | 'radius' | 'syslog' | 'dhcp' | 'hostapd' | 'request' | 'filter';
}

export interface HandoverCounts {
  handovers: number;
  /** Those whose destination was the first prediction, and among the first three. */
  predictedFirst: number;
  predictedInThree: number;
  /** Those of clients that were playing a stream, and how many of them found their edge ready. */
  streamingHandovers: number;
  seamless: number;
}

export interface StoredHandover extends Omit<HandoverNews, 'seamless'> {
  shadow: number;
  seamless: number | null;
}

export interface Judgement extends Pick<StoredHandover, 'id' | 'client' | 'time'> {
  seamless: boolean;
}

const PAGE = 10_000;
const HANDOVER_COLUMNS =
  'id, time, client, from_edge "from", to_edge "to", predicted_rank predictedRank, shadow, seamless';

/** What the server has seen. */
export class EventLog {
  /** Kept beside the table, so that asking for statistics scans nothing. */
  private tally: HandoverCounts;

  constructor(
    private readonly database: Database,
    private readonly now: () => number,
    private readonly shadow: boolean,
  ) {
    this.tally = this.countBetween(Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY);
  }

  get counts(): HandoverCounts {
    return { ...this.tally };
  }

  /** Never falls, even when events are deleted. */
  get lastEventId(): number {
    return this.database.get<{ seq: number }>("SELECT seq FROM sqlite_sequence WHERE name = 'events'")?.seq ?? 0;
  }

  /** `edge` is the one that served the place at the time. */
  addSighting({ time, client, kind, place, source }: Sighting, edge: string | null = null): void {
    const sql = 'INSERT INTO events (received, time, client, kind, place, edge, source) VALUES (?, ?, ?, ?, ?, ?, ?)';
    this.database.write(sql, this.now(), time, client, kind, place, edge, source);
  }

  /** Gives the handover's id. */
  addHandover(handover: Omit<HandoverNews, 'id' | 'seamless'>, circumstances: Circumstances): number {
    const { time, client, from, to, predictedRank: rank } = handover;
    const sql = `INSERT INTO handovers (received, time, client, from_edge, to_edge, predicted_rank, shadow, circumstances)
      VALUES (?, ?, ?, ?, ?, ?, ?, ?)`;
    const known = JSON.stringify(circumstances);
    const { id } = this.database.write(sql, this.now(), time, client, from, to, rank, Number(this.shadow), known);
    this.tally.handovers++;
    if (rank === 1) this.tally.predictedFirst++;
    if (rank !== null && rank <= 3) this.tally.predictedInThree++;
    return id;
  }

  /** Records that the client of a handover was streaming, and whether its new edge was ready. */
  judgeHandover({ id, client, time, seamless }: Judgement): HandoverNews | undefined {
    const select = `SELECT ${HANDOVER_COLUMNS} FROM handovers WHERE client = ? AND time = ?`;
    // Another server of a cluster may have numbered it a little differently.
    const row =
      this.database.get<StoredHandover>(`${select} AND id = ?`, client, time, id) ??
      this.database.get<StoredHandover>(`${select} AND id > (SELECT max(id) FROM handovers) - ${PAGE}`, client, time);
    if (!row) return undefined;
    this.database.write('UPDATE handovers SET seamless = ? WHERE id = ?', Number(seamless), row.id);
    if (row.seamless === null) this.tally.streamingHandovers++;
    this.tally.seamless += Number(seamless) - (row.seamless ?? 0);
    return { id: row.id, time, client, from: row.from, to: row.to, predictedRank: row.predictedRank, seamless };
  }

  handover(id: number): (StoredHandover & { circumstances: string }) | undefined {
    return this.database.get(`SELECT ${HANDOVER_COLUMNS}, circumstances FROM handovers WHERE id = ?`, id);
  }

  /** In pages, so that the caller may write in between. */
  *sightingsAfter(id: number): Generator<Sighting> {
    for (let last = id; ; ) {
      const sql = `SELECT id, time, client, kind, place, source FROM events WHERE id > ? ORDER BY id LIMIT ${PAGE}`;
      const page = this.database.all<Sighting & { id: number }>(sql, last);
      yield* page;
      if (page.length < PAGE) return;
      last = page[PAGE - 1].id;
    }
  }

  /** Newest first. */
  handovers(filter: { limit: number; before?: number; edge?: string; client?: string }): StoredHandover[] {
    const sql = `SELECT ${HANDOVER_COLUMNS}
      FROM handovers WHERE id < :before AND (:edge IS NULL OR :edge IN (from_edge, to_edge))
      AND (:client IS NULL OR client = :client) ORDER BY id DESC LIMIT :limit`;
    const { limit, before = Number.MAX_SAFE_INTEGER, edge = null, client = null } = filter;
    return this.database.all(sql, { limit, before, edge, client });
  }

  /** Seamless handovers of shadow mode and of real prefetch are never added together. */
  countBetween(from: number, until: number): HandoverCounts {
    const sql = `SELECT count(*) handovers, total(predicted_rank = 1) predictedFirst, total(predicted_rank <= 3) predictedInThree,
      count(seamless) FILTER (WHERE shadow = :shadow) streamingHandovers, total(seamless) FILTER (WHERE shadow = :shadow) seamless
      FROM handovers WHERE received >= :from AND received < :until`;
    return this.database.get(sql, { from, until, shadow: Number(this.shadow) }) as HandoverCounts;
  }

  /** For handovers about to be deleted. */
  discountBefore(time: number): void {
    const expired = this.countBetween(Number.NEGATIVE_INFINITY, time);
    for (const key of Object.keys(expired) as (keyof HandoverCounts)[]) this.tally[key] -= expired[key];
  }

  /** After rows have been deleted or lost. */
  recount(): void {
    this.tally = this.countBetween(Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY);
  }
}

const TABLES_OF_CLIENTS = ['events', 'handovers', 'addresses'];

/** These two also serve for backups. Each gives the number of rows deleted. */
export function deleteClient(database: Database, pseudonym: string): number {
  const bindings = database.write('DELETE FROM addresses WHERE address = ?', pseudonym).changes;
  const deleteFrom = (table: string) => database.write(`DELETE FROM ${table} WHERE client = ?`, pseudonym).changes;
  return TABLES_OF_CLIENTS.reduce((rows, table) => rows + deleteFrom(table), bindings);
}

export function deleteReceivedBefore(database: Database, time: number): number {
  const deleteFrom = (table: string) => database.write(`DELETE FROM ${table} WHERE received < ?`, time).changes;
  return TABLES_OF_CLIENTS.reduce((rows, table) => rows + deleteFrom(table), 0);
}
