import { type PreloadOrder, type PreloadResult, preloadResultSchema } from '../protocol/messages.js';
import type { Core } from './core.js';
import type { AgentSocket, Edge } from './edges.js';
import type { Journal } from './journal.js';

const RETRY_SECONDS = 60;
/** Also keeps an agent's answer within the longest wait that a timer allows. */
const MAX_ATTEMPT_SECONDS = 6 * 3600;

export interface PreloadPlan extends Omit<PreloadOrder, 'seconds'> {
  start: number;
  deadline: number;
  /** Seconds after which it is done again, until it is cancelled. */
  every: number | null;
}

export interface Preload extends PreloadPlan {
  id: number;
  edges: ({ edge: string; state: 'waiting' | 'running' | 'done' | 'missed' } & Partial<PreloadResult>)[];
}

export interface Attempt {
  preload: number;
  edge: string;
  result: PreloadResult;
}

type PlanRow = Omit<PreloadPlan, 'urls'> & { id: number; urls: string };

/**
 * Fills edges with named content between a start and a deadline, earliest deadline first and one order at a
 * time for each edge.
 */
export class Preloads {
  private readonly running = new Map<string, number>();

  constructor(
    private readonly core: Core,
    private readonly journal: Journal,
  ) {}

  schedule({ urls, renditions, start, deadline, every }: PreloadPlan, edges: readonly string[]): number {
    const { database } = this.core;
    const sql = 'INSERT INTO preloads (urls, renditions, start, deadline, every) VALUES (?, ?, ?, ?, ?)';
    const { id } = database.write(sql, JSON.stringify(urls), renditions, start, deadline, every);
    for (const edge of new Set(edges))
      database.write('INSERT INTO preload_edges (preload, edge) VALUES (?, ?)', id, edge);
    return id;
  }

  /** The newest 1,000, or the one with this id. */
  list(id?: number): Preload[] {
    const { database, now } = this.core;
    const plans = database.all<PlanRow>(
      'SELECT * FROM preloads WHERE :id IS NULL OR id = :id ORDER BY id DESC LIMIT 1000',
      { id: id ?? null },
    );
    return plans.map((plan) => {
      const sql = 'SELECT edge, done, result FROM preload_edges WHERE preload = ? ORDER BY edge';
      const edges = database
        .all<{ edge: string; done: number; result: string | null }>(sql, plan.id)
        .map(({ edge, done, result }) => {
          const unfinished =
            this.running.get(edge) === plan.id ? 'running' : now() < plan.deadline ? 'waiting' : 'missed';
          return { edge, state: done ? 'done' : unfinished, ...JSON.parse(result ?? '{}') };
        });
      return { ...plan, urls: JSON.parse(plan.urls), edges };
    });
  }

  /** An order that an agent has already begun runs on. */
  cancel(id: number): boolean {
    return this.core.database.write('DELETE FROM preloads WHERE id = ?', id).changes > 0;
  }

  record({ preload, edge, result }: Attempt): void {
    // A server that is catching up has yet to begin the turn that this belongs to.
    this.repeat();
    const sql = 'UPDATE preload_edges SET done = ?, tried = ?, result = ? WHERE preload = ? AND edge = ?';
    this.core.database.write(sql, Number(result.failed === 0), this.core.now(), JSON.stringify(result), preload, edge);
  }

  dropEndedBefore(time: number): void {
    this.core.database.write('DELETE FROM preloads WHERE deadline < ? AND every IS NULL', time);
  }

  tick(): void {
    const { database, edges, now } = this.core;
    this.repeat();
    const sql = `SELECT preloads.*, edge FROM preloads JOIN preload_edges ON preload = id
      WHERE start <= :now AND deadline > :now AND NOT done AND (tried IS NULL OR tried <= :now - ${RETRY_SECONDS})
      ORDER BY deadline`;
    for (const due of database.all<PlanRow & { edge: string }>(sql, { now: now() })) {
      const edge = edges.find(due.edge);
      // A failure to store the outcome only means that the order is given again.
      if (edge?.agent?.socket && !this.running.has(edge.name))
        this.run(due, edge, edge.agent.socket)
          .catch(() => {})
          .finally(() => this.running.delete(edge.name));
    }
  }

  /** The last outcome stays on show until the next turn begins. Turns missed altogether are not made up for. */
  private repeat(): void {
    const { database, now } = this.core;
    const sql = 'SELECT * FROM preloads WHERE start + every <= ?';
    for (const { id, start, every } of database.all<PlanRow & { every: number }>(sql, now())) {
      const shift = every * Math.floor((now() - start) / every);
      database.write('UPDATE preloads SET start = start + :shift, deadline = deadline + :shift WHERE id = :id', {
        id,
        shift,
      });
      database.write('UPDATE preload_edges SET done = 0, tried = NULL, result = NULL WHERE preload = ?', id);
    }
  }

  private async run(plan: PlanRow, edge: Edge, socket: AgentSocket): Promise<void> {
    const { now, logger } = this.core;
    const seconds = Math.min(MAX_ATTEMPT_SECONDS, plan.deadline - now());
    const order = { urls: JSON.parse(plan.urls), renditions: plan.renditions, seconds };
    this.running.set(edge.name, plan.id);
    const answer = await new Promise((resolve) => {
      const finish = (result?: unknown) => {
        socket.off('disconnect', finish);
        resolve(result);
      };
      socket.once('disconnect', finish);
      socket.timeout(1000 * (seconds + RETRY_SECONDS)).emit('preload', order, (_error, result) => finish(result));
    });
    const { data: result } = preloadResultSchema.safeParse(answer);
    // Without an answer the agent has gone, and the order is given again as soon as it is back.
    if (!result) return;
    logger.info({ preload: plan.id, edge: edge.name, ...result }, 'preload ended');
    await this.journal.submit('preloadTried', { preload: plan.id, edge: edge.name, result });
  }
}
