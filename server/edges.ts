import type { Socket } from 'socket.io';
import { InputError } from '../common/errors.js';
import {
  type AgentEvents,
  type EdgeTotals,
  emptyEdgeTotals,
  type PurgeOrder,
  type ServerEvents,
} from '../protocol/messages.js';
import type { Database } from './store/database.js';

export type AgentSocket = Socket<AgentEvents, ServerEvents>;

/** Events stop short of the limit, so that a feed gone wrong cannot shut out agents and listed access points. */
const MAX_EDGES = { operator: 50_000, events: 20_000 };
const TOTAL_KEYS = Object.keys(emptyEdgeTotals()) as (keyof EdgeTotals)[];

/** What every server of a cluster may know of an agent's connection. */
export interface AgentCard {
  edge: string;
  peerUrl: string;
  capacity?: number;
}

export interface AgentLink extends AgentCard {
  /** Absent where the agent is connected to another server of the cluster, which gives it its orders. */
  socket?: AgentSocket;
  /** For a question, wherever the agent is connected. */
  timeout(milliseconds: number): {
    emitWithAck(event: 'inspect' | 'purge', ...order: PurgeOrder[]): Promise<unknown>;
  };
}

export function linkTo(
  connection: { data: AgentCard; timeout(milliseconds: number): unknown },
  socket?: AgentSocket,
): AgentLink {
  return { ...connection.data, socket, timeout: connection.timeout.bind(connection) as AgentLink['timeout'] };
}

export interface Edge {
  readonly id: number;
  readonly name: string;
  /** Absent while no agent serves this edge. */
  agent?: AgentLink;
  congested: boolean;
  /** The size last ordered for the mobile part of its store. */
  reservedBytes?: number;
  /** When its agent last reported to this process. */
  reportedAt?: number;
  /** Over every run of its agent. */
  totals: EdgeTotals;
}

interface ReportState {
  run: string | null;
  sequence: number;
  /** Requests reported, each counted once. */
  reports: number;
  runTotals: string;
  totals: string;
}

const parseTotals = (json: string): EdgeTotals => ({ ...emptyEdgeTotals(), ...JSON.parse(json) });

/** Every edge the server has heard of, under ids that never change, and the traffic of them all. */
export class Edges {
  readonly all: Edge[] = [];
  readonly totals = emptyEdgeTotals();
  /** Leaves out what agents did while this process was not listening, which is no part of its budget. */
  readonly witnessed = emptyEdgeTotals();
  private readonly byName = new Map<string, Edge>();

  constructor(private readonly database: Database) {
    for (const row of database.all<{ name: string; totals: string }>('SELECT name, totals FROM edges ORDER BY id')) {
      const edge = this.add(row.name);
      edge.totals = parseTotals(row.totals);
      for (const key of TOTAL_KEYS) this.totals[key] += edge.totals[key];
    }
  }

  get connected(): Edge[] {
    return this.all.filter((edge) => edge.agent);
  }

  find(name: string): Edge | undefined {
    return this.byName.get(name);
  }

  /** Refuses names that could not all be taken on. */
  checkRoomFor(names: readonly string[], namedBy: keyof typeof MAX_EDGES = 'operator'): void {
    const added = new Set(names.filter((name) => !this.byName.has(name))).size;
    if (added === 0 || this.all.length + added <= MAX_EDGES[namedBy]) return;
    throw new InputError('ROAMCACHE_LIMIT_EXCEEDED', `that would make more than ${MAX_EDGES[namedBy]} edges`);
  }

  named(name: string): Edge {
    const known = this.byName.get(name);
    if (known) return known;
    this.checkRoomFor([name]);
    // Rows that a failed commit lost are written again, so that stored ids have no holes.
    const { stored } = this.database.get('SELECT coalesce(max(id) + 1, 0) stored FROM edges') as { stored: number };
    for (const [offset, one] of [...this.all.slice(stored).map((edge) => edge.name), name].entries()) {
      this.database.write('INSERT INTO edges (id, name) VALUES (?, ?)', stored + offset, one);
    }
    return this.add(name);
  }

  reportState(edge: Edge): ReportState {
    const sql = 'SELECT run, sequence, reports, run_totals runTotals, totals FROM edges WHERE id = ?';
    return (
      this.database.get<ReportState>(sql, edge.id) ?? {
        run: null,
        sequence: 0,
        reports: 0,
        runTotals: '{}',
        totals: '{}',
      }
    );
  }

  /** False for a batch that was taken before. The database decides, so one lost to a crash is taken again. */
  takeBatch(
    edge: Edge,
    run: string,
    batch: { sequence?: number; totals: EdgeTotals; requests: unknown[] },
    now: number,
  ): boolean {
    const state = this.reportState(edge);
    const isSameRun = state.run === run;
    const last = isSameRun ? state.sequence : 0;
    if (batch.sequence !== undefined && batch.sequence <= last) return false;
    const [before, totals] = [parseTotals(isSameRun ? state.runTotals : '{}'), parseTotals(state.totals)];
    for (const key of TOTAL_KEYS) {
      totals[key] += Math.max(0, batch.totals[key] - before[key]);
      before[key] = Math.max(before[key], batch.totals[key]);
      this.totals[key] += totals[key] - edge.totals[key];
      if (edge.reportedAt !== undefined) this.witnessed[key] += totals[key] - edge.totals[key];
    }
    edge.totals = totals;
    edge.reportedAt = now;
    const sql =
      'UPDATE edges SET run = ?, sequence = ?, reports = reports + ?, run_totals = ?, totals = ? WHERE id = ?';
    this.database.write(
      sql,
      run,
      batch.sequence ?? last,
      batch.requests.length,
      JSON.stringify(before),
      JSON.stringify(totals),
      edge.id,
    );
    return true;
  }

  private add(name: string): Edge {
    const edge = { id: this.all.length, name, congested: false, totals: emptyEdgeTotals() };
    this.all.push(edge);
    this.byName.set(name, edge);
    return edge;
  }
}
