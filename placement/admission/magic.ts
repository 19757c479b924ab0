import { RecentObjects } from '../../caching/recent-objects.js';
import { withRoomFor } from '../../common/arrays.js';
import { IdHeap } from '../../common/id-heap.js';
import { NONE } from '../../common/ids.js';
import { type Admission, type AdmissionContext, type Answer, defineAdmission } from '../admission.js';
import { CountTableSize, tableParameter } from './table-size.js';

/** One node's request counts. The rows of what it holds are pinned, and ordered by count times hops to the origin. */
class Ledger {
  readonly table = new RecentObjects();
  readonly held = new IdHeap();
  weights = new Float64Array(8);
}

/** The thesis's rates are counts over the time elapsed, which is the same everywhere, so counts are compared. */
class Magic implements Admission {
  private readonly ledgers: Ledger[];
  private readonly size: CountTableSize;
  /** The step chosen for each answer under way. Drivers reuse their answers, which bounds this. */
  private readonly chosen = new Map<Answer, number>();
  /** The rows that the last `gain` would evict. */
  private readonly victims: number[] = [];
  private untilHalving: number;

  constructor(
    private readonly context: AdmissionContext,
    table: number,
    private readonly fillsFreeSpace: boolean,
    private readonly halflife: number,
  ) {
    this.ledgers = Array.from({ length: context.view.cacheCount }, () => new Ledger());
    this.size = new CountTableSize(context.view, table);
    this.untilHalving = halflife;
  }

  lookedUp(node: number, object: number): void {
    const { table, held } = this.ledgers[node];
    const row = table.touch(object, this.size.rows(node));
    table.setCount(row, table.countAt(row) + 1);
    if (table.isPinned(row)) held.set(row, this.valueOf(node, row));
    if (--this.untilHalving === 0) this.halve();
  }

  stored(node: number, object: number, size: number): void {
    const ledger = this.ledgers[node];
    const row = ledger.table.touch(object, this.size.rows(node));
    ledger.table.pin(row);
    ledger.held.set(row, this.valueOf(node, row));
    ledger.weights = withRoomFor(ledger.weights, row);
    ledger.weights[row] = this.weightOf(size);
  }

  dropped(node: number, object: number): void {
    const { table, held } = this.ledgers[node];
    const row = table.find(object);
    held.delete(row);
    table.unpin(row);
  }

  served(answer: Answer): void {
    let best = NONE;
    let most = 0;
    for (let step = 0; step < answer.servedAt; step++) {
      const gain = this.gain(answer.nodeAt(step), answer);
      if (gain > most) {
        best = step;
        most = gain;
      }
    }
    this.chosen.set(answer, best);
  }

  admits(answer: Answer, step: number): boolean {
    const { view, control } = this.context;
    const node = answer.nodeAt(step);
    this.size.noteSize(node, answer.size);
    if (this.fillsFreeSpace && view.room(node) >= this.weightOf(answer.size)) return true;
    if (answer.servedAt > 1 && this.chosen.get(answer) !== step) return false;
    // Worked out again, since the cache may have changed while the answer travelled.
    if (this.gain(node, answer) <= 0) return false;
    for (const row of this.victims) control.remove(node, this.ledgers[node].table.objectAt(row));
    return true;
  }

  /** The hops that keeping an object would save, less those saved by the least useful that must make way for it. */
  private gain(node: number, { object, size }: Answer): number {
    const { view } = this.context;
    const { victims } = this;
    const { table, held, weights } = this.ledgers[node];
    const weight = this.weightOf(size);
    const row = table.find(object);
    if (row === NONE || weight > view.capacity(node)) return 0;
    let gain = this.valueOf(node, row) * weight;
    let lacking = weight - view.room(node);
    let popped = 0;
    victims.length = 0;
    while (lacking > 0 && gain > 0) {
      const victim = held.peek();
      victims.push(victim);
      gain -= held.lowestPriority * weights[victim];
      lacking -= weights[victim];
      if (lacking > 0 && gain > 0) {
        held.pop();
        popped++;
      }
    }
    for (let place = 0; place < popped; place++) held.set(victims[place], this.valueOf(node, victims[place]));
    return gain;
  }

  private valueOf(node: number, row: number): number {
    const { table } = this.ledgers[node];
    return table.countAt(row) * this.context.view.hopsToOrigin(node, table.objectAt(row));
  }

  private weightOf(size: number): number {
    return this.context.view.unit === 'bytes' ? Math.max(1, size) : 1;
  }

  /** Without this, what was once popular would keep its place for good. */
  private halve(): void {
    this.untilHalving = this.halflife;
    for (const [node, { table, held }] of this.ledgers.entries()) {
      table.scaleCounts(0.5);
      const rows = Array.from({ length: held.size }, () => held.pop());
      for (const row of rows) held.set(row, this.valueOf(node, row));
    }
  }
}

export const magic = defineAdmission({
  name: 'magic',
  summary: 'one copy, where request rate times hops to the origin gains most over the object it replaces',
  credit: 'Ren et al., 2014, as Bernardini, 2015 describes it',
  parameters: {
    fill: { summary: 'whether any cache with free space keeps a copy too', default: 'no', choices: ['no', 'yes'] },
    halflife: {
      summary: 'lookups per cache after which all counts halve; 0 for never',
      default: 1_000_000,
      min: 0,
      max: 1e12,
      integer: true,
    },
    table: tableParameter,
  },
  create: (context, { table, fill, halflife }) =>
    new Magic(context, table, fill === 'yes', halflife * context.view.cacheCount || Number.POSITIVE_INFINITY),
});
