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
  runTotals: EdgeTotals;
  totals: EdgeTotals;
}

const parseTotals = (json: string): EdgeTotals => ({ ...emptyEdgeTotals(), ...JSON.parse(json) });

/** Every edge the server has heard of, under ids that never change, and the traffic of them all. */
export class Edges {
  readonly all: Edge[] = [];
  readonly totals = emptyEdgeTotals();
  /** Leaves out what agents did while this process was not listening, which is no part of its budget. */
  readonly witnessed = emptyEdgeTotals();
  private readonly states: (ReportState | undefined)[] = [];
  private readonly unsaved = new Set<Edge>();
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
    this.storeNames();
    this.database.write('INSERT INTO edges (id, name) VALUES (?, ?)', this.all.length, name);
    return this.add(name);
  }

  /** Writes again the rows that a failed commit lost, so that stored ids have no holes. */
  storeNames(): void {
    const { stored } = this.database.get('SELECT coalesce(max(id) + 1, 0) stored FROM edges') as { stored: number };
    for (const { id, name } of this.all.slice(stored))
      this.database.write('INSERT INTO edges (id, name) VALUES (?, ?)', id, name);
  }

  reportState(edge: Edge): ReportState {
    this.states[edge.id] ??= this.storedState(edge);
    return this.states[edge.id] as ReportState;
  }

  /** After writes were lost: the batches in them are to be taken again. */
  startOver(): void {
    this.states.length = 0;
    this.unsaved.clear();
  }

  /** False for a batch that was taken before. */
  takeBatch(
    edge: Edge,
    run: string,
    batch: { sequence?: number; totals: EdgeTotals; requests: unknown[] },
    now: number,
  ): boolean {
    const state = this.reportState(edge);
    if (state.run === run && batch.sequence !== undefined && batch.sequence <= state.sequence) return false;
    this.database.writeLater(this.saveStates);
    this.unsaved.add(edge);
    if (state.run !== run) Object.assign(state, { run, sequence: 0, runTotals: emptyEdgeTotals() });
    const { runTotals, totals } = state;
    for (const key of TOTAL_KEYS) {
      const growth = Math.max(0, batch.totals[key] - runTotals[key]);
      const news = totals[key] + growth - edge.totals[key];
      runTotals[key] += growth;
      totals[key] += growth;
      edge.totals[key] = totals[key];
      this.totals[key] += news;
      if (edge.reportedAt !== undefined) this.witnessed[key] += news;
    }
    edge.reportedAt = now;
    state.sequence = batch.sequence ?? state.sequence;
    state.reports += batch.requests.length;
    return true;
  }

  private storedState(edge: Edge): ReportState {
    type Row = Pick<ReportState, 'run' | 'sequence' | 'reports'> & { runTotals: string; totals: string };
    const sql = 'SELECT run, sequence, reports, run_totals runTotals, totals FROM edges WHERE id = ?';
    const {
      run = null,
      sequence = 0,
      reports = 0,
      runTotals = '{}',
      totals = '{}',
    } = this.database.get<Row>(sql, edge.id) ?? {};
    return { run, sequence, reports, runTotals: parseTotals(runTotals), totals: parseTotals(totals) };
  }

  private readonly saveStates = () => {
    const sql = 'UPDATE edges SET run = ?, sequence = ?, reports = ?, run_totals = ?, totals = ? WHERE id = ?';
    this.storeNames();
    for (const edge of this.unsaved) {
      const { run, sequence, reports, runTotals, totals } = this.reportState(edge);
      this.database.write(sql, run, sequence, reports, JSON.stringify(runTotals), JSON.stringify(totals), edge.id);
    }
    this.unsaved.clear();
  };

  private add(name: string): Edge {
    const edge = { id: this.all.length, name, congested: false, totals: emptyEdgeTotals() };
    this.all.push(edge);
    this.byName.set(name, edge);
    return edge;
  }
}
