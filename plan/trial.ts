import { ratio } from '../common/quantities.js';
import type { NetworkView, PlacementControl } from '../placement/network-view.js';
import { sum } from '../placement/replication/demand.js';
import type { Strategy } from '../placement/strategy.js';
import type { RunResult } from '../replay/replay.js';
import type { RunSettings } from '../replay/simulation.js';
import type { CampusTree, Sizes } from './campus-tree.js';
import type { PreloadLists } from './preload-lists.js';

const DAY = 86_400;

/** How some caches did on the later requests. */
export interface Outcome extends Pick<RunResult, 'hitRatio' | 'byteHitRatio' | 'originBytes' | 'overhead'> {
  caches: number;
  /** Answered by the client's own edge. */
  edgeHitRatio: number;
  /** Bytes times the cost of the links that they crossed, preloads included. */
  linkTraffic: number;
  meanDelayMs: number;
  preloadBytes: number;
}

/**
 * One replay of a set of caches. They run from the start, so that all are as warm as they can be. From the first of
 * the later requests on they are measured, and preloaded once a day.
 */
export class Trial {
  private requests = 0;
  private linkTraffic = 0;
  private preloadedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly tree: CampusTree,
    private readonly sizes: Sizes,
    private readonly lists: PreloadLists,
    private readonly objectSizes: Float64Array,
    private readonly earlierRequests: number,
  ) {}

  get settings(): Partial<RunSettings> {
    return {
      strategy: this.strategy(),
      capacity: { amount: 0, unit: 'bytes' },
      sizes: this.sizes,
      warmUp: { requests: this.earlierRequests, seconds: 0 },
    };
  }

  outcomeOf(result: RunResult): Outcome {
    const { hitRatio, byteHitRatio, originBytes, overhead, caches } = result;
    return {
      caches: this.sizes.size,
      hitRatio,
      byteHitRatio,
      edgeHitRatio: ratio(sum(this.tree.edges.map((edge) => caches[edge].hits)), result.requests),
      originBytes,
      linkTraffic: this.linkTraffic,
      meanDelayMs: result.delayMs.mean,
      preloadBytes: result.prefetchBytes,
      overhead,
    };
  }

  private get isMeasuring(): boolean {
    return this.requests > this.earlierRequests;
  }

  private strategy(): Strategy {
    let network: NetworkView;
    return {
      admission: ({ view }) => {
        network = view;
        return {
          // An answer is offered to each node that it comes down to, so this sees every link that it crosses.
          admits: (answer, step) => {
            this.carry(answer.size, answer.nodeAt(step + 1), answer.nodeAt(step));
            return true;
          },
        };
      },
      management: ({ control }) => ({
        period: 60,
        demanded: () => this.requests++,
        review: (time) => this.preload(network, control, time),
      }),
    };
  }

  private preload(view: NetworkView, control: PlacementControl, time: number): void {
    if (!this.isMeasuring || time < this.preloadedAt + DAY) return;
    this.preloadedAt = time;
    for (const [site, list] of this.lists) {
      for (const { object } of list) {
        const holder = this.tree.firstOnWay(site, (node) => view.holds(node, object));
        this.carry(this.objectSizes[object], holder, site);
        control.place(site, object, this.objectSizes[object]);
      }
    }
  }

  private carry(bytes: number, from: number, to: number): void {
    if (this.isMeasuring) this.linkTraffic += bytes * (this.tree.costs[to] - this.tree.costs[from]);
  }
}
