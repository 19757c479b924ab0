import type { PurgeOrder } from '../protocol/messages.js';
import type { Core } from './core.js';
import type { Edge } from './edges.js';
import type { Journal } from './journal.js';

const ANSWER_MILLISECONDS = 10_000;

/** Purges reach every edge: one that is away gets them, in order, when it comes back. */
export class Purges {
  private readonly turns = new Map<Edge, Promise<number | undefined>>();

  constructor(
    private readonly core: Core,
    private readonly journal: Journal,
  ) {}

  add(order: PurgeOrder): void {
    this.core.database.write(
      'INSERT INTO purges (received, what) VALUES (?, ?)',
      this.core.now(),
      JSON.stringify(order),
    );
  }

  markDone(edge: string, id: number): void {
    const { database, edges } = this.core;
    database.write('UPDATE edges SET last_purge = max(last_purge, ?) WHERE id = ?', id, edges.named(edge).id);
  }

  async purge(order: PurgeOrder): Promise<{ purged: number; reached: string[]; pending: string[] }> {
    const { edges } = this.core;
    await this.journal.submit('purgeOrdered', order);
    const served = edges.all.filter((edge) => edge.agent || edges.reportState(edge).run !== null);
    const counts = await Promise.all(served.map((edge) => this.catchUp(edge)));
    const namesWhere = (isReached: boolean) =>
      served.filter((_, index) => (counts[index] !== undefined) === isReached).map(({ name }) => name);
    return {
      purged: counts.reduce((sum: number, count) => sum + (count ?? 0), 0),
      reached: namesWhere(true),
      pending: namesWhere(false),
    };
  }

  /** Gives the responses dropped, or undefined if the edge has purges still to do. */
  catchUp(edge: Edge): Promise<number | undefined> {
    const turn = Promise.resolve(this.turns.get(edge))
      .then(() => this.send(edge))
      .catch(() => undefined);
    this.turns.set(edge, turn);
    return turn;
  }

  /** Tries again where an agent is connected but did not answer. */
  retry(): void {
    const sql = 'SELECT id FROM edges WHERE last_purge < (SELECT max(id) FROM purges)';
    for (const { id } of this.core.database.all<{ id: number }>(sql)) {
      if (this.core.edges.all[id].agent?.socket) void this.catchUp(this.core.edges.all[id]);
    }
  }

  private async send(edge: Edge): Promise<number | undefined> {
    const { database } = this.core;
    const sql = 'SELECT id, what FROM purges WHERE id > (SELECT last_purge FROM edges WHERE id = ?) ORDER BY id';
    let purged = 0;
    this.core.edges.storeNames();
    for (const { id, what } of database.all<{ id: number; what: string }>(sql, edge.id)) {
      if (!edge.agent) return undefined;
      const answer = await edge.agent.timeout(ANSWER_MILLISECONDS).emitWithAck('purge', JSON.parse(what));
      // Another server gives no answer for an agent that has just left it.
      if (typeof answer !== 'number') return undefined;
      purged += answer;
      await this.journal.submit('purgeDone', { edge: edge.name, id });
    }
    return purged;
  }
}
