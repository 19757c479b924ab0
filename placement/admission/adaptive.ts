import { Cache } from '../../caching/cache.js';
import { evictions } from '../../caching/evictions.js';
import { NONE } from '../../common/ids.js';
import { mix32, type Random } from '../../common/random.js';
import { type Admission, type AdmissionContext, type Answer, defineAdmission } from '../admission.js';
import { PopularityFilter } from './cachepop.js';
import { ObjectCapacity } from './table-size.js';

/** The objects in each model of a cache. A larger cache is modelled on a sample of the objects (Waldspurger et al., 2015). */
const MODEL_OBJECTS = 128;
/** A lead is counted up to so many hits, so that a change in the traffic is soon followed. */
const MAX_LEAD = 16;

/** Two small models of one cache, which see the same requests: one keeps everything, the other what CachePop would. */
class Duel {
  /** The selective model's hits less the other's. */
  lead = 0;
  /** The cache's own filter, which counts only while it is in use. */
  readonly filter = new PopularityFilter();
  private readonly modelFilter = new PopularityFilter();
  private readonly generous: Cache;
  private readonly selective: Cache;
  /** Objects whose hash is below this are in the sample. */
  private sampledBelow = 0;
  private objects = 0;

  constructor(private readonly random: Random) {
    const model = () =>
      new Cache({ capacity: { amount: 1, unit: 'objects' }, eviction: evictions.choose('lru'), random });
    this.generous = model();
    this.selective = model();
  }

  /** The cache holds so many objects. */
  scaleTo(objects: number): void {
    if (objects === this.objects) return;
    this.objects = objects;
    const modelled = Math.min(MODEL_OBJECTS, Math.ceil(objects));
    this.sampledBelow = (2 ** 32 * modelled) / objects;
    if (modelled === this.generous.capacity) return;
    this.generous.resize(modelled);
    this.selective.resize(modelled);
  }

  lookedUp(object: number): void {
    if (mix32(object) >>> 0 >= this.sampledBelow) return;
    const { generous, selective, modelFilter } = this;
    const [inGenerous, inSelective] = [generous.find(object), selective.find(object)];
    if (inGenerous === NONE) generous.insert(object, 1);
    else generous.touch(inGenerous);
    if (inSelective !== NONE) {
      selective.touch(inSelective);
    } else {
      modelFilter.countMiss(object, selective.capacity);
      if (modelFilter.keeps(object, selective.capacity, this.random) || selective.hasRoomFor(1))
        selective.insert(object, 1);
    }
    const lead = this.lead + Number(inSelective !== NONE) - Number(inGenerous !== NONE);
    this.lead = Math.max(-MAX_LEAD, Math.min(MAX_LEAD, lead));
  }
}

class Adaptive implements Admission {
  private readonly duels: (Duel | undefined)[];
  private readonly capacities: ObjectCapacity;

  constructor(private readonly context: AdmissionContext) {
    this.duels = Array.from({ length: context.view.cacheCount }, () => undefined);
    this.capacities = new ObjectCapacity(context.view);
  }

  lookedUp(node: number, object: number, hit: boolean): void {
    const duel = this.duels[node];
    if (duel === undefined) return;
    duel.lookedUp(object);
    if (!hit && duel.lead > 0) duel.filter.countMiss(object, this.capacities.of(node));
  }

  admits(answer: Answer, step: number): boolean {
    const { view, random } = this.context;
    const node = answer.nodeAt(step);
    this.capacities.noteSize(node, answer.size);
    const objects = Math.max(1, this.capacities.of(node));
    this.duels[node] ??= new Duel(random);
    const duel = this.duels[node];
    duel.scaleTo(objects);
    if (duel.lead <= 0 || duel.filter.keeps(answer.object, objects, random)) return true;
    return view.room(node) >= (view.unit === 'objects' ? 1 : answer.size);
  }
}

export const adaptive = defineAdmission({
  name: 'adaptive',
  summary: 'each cache keeps everything or only what CachePop would, whichever has lately done better in a model of it',
  credit: 'after the duels of Qureshi et al., 2007',
  create: (context) => new Adaptive(context),
});
