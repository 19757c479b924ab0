import { RecentObjects } from '../../caching/recent-objects.js';
import { NONE } from '../../common/ids.js';
import { type Admission, type AdmissionContext, type Answer, defineAdmission } from '../admission.js';
import { MAX_ROWS, ObjectCapacity } from './table-size.js';

/** `isSeen`: the name was in the name cache. `isFirstHop`: the answer has crossed one link. */
type Rule = (isSeen: boolean, isFirstHop: boolean) => boolean;

/** Puts an LRU cache of names before each cache, so that an object asked for once does not displace anything. */
class NameFilter implements Admission {
  private readonly tables: RecentObjects[];
  private readonly capacity: ObjectCapacity;

  constructor(
    { view }: AdmissionContext,
    private readonly names: number,
    private readonly rule: Rule,
  ) {
    this.tables = Array.from({ length: view.cacheCount }, () => new RecentObjects());
    this.capacity = new ObjectCapacity(view);
  }

  lookedUp(node: number, object: number, hit: boolean): void {
    if (hit) this.remember(node, object);
  }

  admits(answer: Answer, step: number): boolean {
    const node = answer.nodeAt(step);
    const isSeen = this.tables[node].find(answer.object) !== NONE;
    this.capacity.noteSize(node, answer.size);
    this.remember(node, answer.object);
    return this.rule(isSeen, step === answer.servedAt - 1 && !answer.merged);
  }

  private remember(node: number, object: number): void {
    this.tables[node].touch(object, this.names || Math.min(MAX_ROWS, this.capacity.of(node)));
  }
}

const credit = 'Williams, Imperial College London';

const namesParameter = {
  summary: 'names in each name cache; 0 for as many as the cache holds objects',
  default: 0,
  min: 0,
  max: MAX_ROWS,
  integer: true,
};

export const ffc = defineAdmission({
  name: 'ffc',
  summary: 'Filter First Caching: keeps an object only if its name has passed this cache lately',
  credit,
  parameters: {
    p: { summary: 'the chance of keeping such an object; the report finds 0.2 best', default: 1, min: 0, max: 1 },
    names: namesParameter,
  },
  create: (context, { p, names }) => new NameFilter(context, names, (isSeen) => isSeen && context.random() < p),
});

export const tfc = defineAdmission({
  name: 'tfc',
  summary: 'Trickle Filter Caching: as ffc, but only one step below whoever answered',
  credit,
  parameters: { names: namesParameter },
  create: (context, { names }) => new NameFilter(context, names, (isSeen, isFirstHop) => isSeen && isFirstHop),
});

export const wfc = defineAdmission({
  name: 'wfc',
  summary: 'Weak Filter Caching: as tfc, but an object with an unknown name is kept by chance',
  credit,
  parameters: {
    p: { summary: 'the chance of keeping an unknown object', default: 0.01, min: 0, max: 1 },
    names: namesParameter,
  },
  create: (context, { p, names }) =>
    new NameFilter(context, names, (isSeen, isFirstHop) => (isSeen ? isFirstHop : context.random() < p)),
});
