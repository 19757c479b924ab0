import type { Socket } from 'socket.io';
import { Names } from '../common/ids.js';
import { type AgentEvents, type EdgeTotals, emptyEdgeTotals, type ServerEvents } from '../protocol/messages.js';

export type AgentSocket = Socket<AgentEvents, ServerEvents>;

export const MAX_EDGES = 50_000;

export interface Edge {
  readonly id: number;
  readonly name: string;
  /** Absent while no agent serves this edge. */
  agent?: { socket: AgentSocket; peerUrl: string };
  congested: boolean;
  /** The size last ordered for the mobile part of its store. */
  reservedBytes?: number;
  /** The agent's latest run, and its totals as last reported. */
  run?: string;
  reported: EdgeTotals;
}

/** Every edge the server has heard of, and the traffic of them all. */
export class Edges {
  readonly all: Edge[] = [];
  readonly totals = emptyEdgeTotals();
  /** Leaves out what agents did before this server heard of them, which is no part of its budget. */
  readonly witnessed = emptyEdgeTotals();
  private readonly names = new Names();

  /** Whether these names can be taken on without passing the limit. */
  haveRoomFor(names: readonly string[]): boolean {
    return this.all.length + new Set(names.filter((name) => this.names.find(name) < 0)).size <= MAX_EDGES;
  }

  named(name: string): Edge {
    const id = this.names.idOf(name);
    this.all[id] ??= { id, name, congested: false, reported: emptyEdgeTotals() };
    return this.all[id];
  }

  updateTotals(edge: Edge, run: string, totals: EdgeTotals): void {
    for (const key of Object.keys(this.totals) as (keyof EdgeTotals)[]) {
      const growth = totals[key] - (run === edge.run ? edge.reported[key] : 0);
      this.totals[key] += growth;
      if (edge.run !== undefined) this.witnessed[key] += growth;
    }
    edge.run = run;
    edge.reported = totals;
  }
}
