import { RecentObjects } from '../../caching/recent-objects.js';
import { badOption } from '../../common/errors.js';
import { countParameter } from '../../common/registry.js';
import { type Admission, type AdmissionContext, type Answer, defineAdmission } from '../admission.js';
import { CountTableSize, tableParameter } from './table-size.js';

/** The thesis gives a count one byte. */
const MAX_COUNT = 255;

/** Nothing is kept in passing. Whoever has answered for an object often enough suggests it to all its neighbours. */
export class MostPopular implements Admission {
  private readonly tables: RecentObjects[];
  /** Of the origins that stand behind a node, by that node. */
  private readonly originTables: RecentObjects[] = [];
  private readonly size: CountTableSize;

  constructor(
    private readonly context: AdmissionContext,
    private readonly settings: { threshold: number; reset: number; table: number },
  ) {
    this.tables = Array.from({ length: context.view.cacheCount }, () => new RecentObjects());
    this.size = new CountTableSize(context.view, settings.table);
  }

  countOf(node: number, object: number): number {
    return this.tables[node].countAt(this.tables[node].find(object));
  }

  lookedUp(node: number, object: number): void {
    // A cache without neighbours has nobody to suggest to, and is spared the table.
    if (this.tables.length > 1) this.count(this.tables[node], node, object);
  }

  served(answer: Answer): void {
    if (answer.merged || this.isFromBehind(answer)) return;
    const { view, control } = this.context;
    const { object, size } = answer;
    const server = answer.nodeAt(answer.servedAt);
    if (answer.fromOrigin) this.lookedUp(server, object);
    if (!this.suggests(this.tables[server], object)) return;
    for (const neighbour of view.neighbours(server)) {
      if (view.hopsToOrigin(neighbour, object) > 0) control.place(neighbour, object, size, server);
    }
  }

  /** An origin behind a node has that one neighbour, so its suggestion comes with the answer. */
  admits(answer: Answer, step: number): boolean {
    const node = answer.nodeAt(step);
    this.size.noteSize(node, answer.size);
    if (step !== answer.servedAt - 1 || !this.isFromBehind(answer)) return false;
    this.originTables[node] ??= new RecentObjects();
    this.count(this.originTables[node], node, answer.object);
    return this.suggests(this.originTables[node], answer.object);
  }

  private isFromBehind(answer: Answer): boolean {
    const server = answer.nodeAt(answer.servedAt);
    return server < 0 || server >= this.tables.length;
  }

  private count(table: RecentObjects, node: number, object: number): void {
    const row = table.touch(object, this.size.rows(node));
    table.setCount(row, Math.min(MAX_COUNT, table.countAt(row) + 1));
  }

  /** Whether a holder's count calls for a suggestion, which resets it. */
  private suggests(table: RecentObjects, object: number): boolean {
    const row = table.find(object);
    if (table.countAt(row) < this.settings.threshold) return false;
    table.setCount(row, this.settings.reset);
    return true;
  }
}

export const mpc = defineAdmission({
  name: 'mpc',
  summary: 'Most Popular Caching: whoever has answered for an object often enough copies it to all its neighbours',
  credit: 'Bernardini, 2015',
  parameters: {
    threshold: countParameter('requests that make an object popular', 5, MAX_COUNT),
    reset: { summary: 'the count after a suggestion', default: 0, min: 0, max: MAX_COUNT - 1, integer: true },
    table: tableParameter,
  },
  create(context, settings) {
    if (settings.reset >= settings.threshold) throw badOption('mpc:reset must be less than mpc:threshold');
    return new MostPopular(context, settings);
  },
});
