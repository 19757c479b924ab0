import { ratio } from '../../common/quantities.js';
import type { Network } from '../network/network.js';
import type { Transfer } from '../network/transfer.js';

export interface TrafficOptions {
  /** The autonomous system of each node that names one. The rest share one, and an origin behind a node has its own. */
  systems: ReadonlyMap<number, string>;
  /** The objects whose download effort is wanted. */
  effortOf: readonly number[];
}

/** Bernardini's (2015, 3.4). Prefetch and placement are traffic too. */
export interface TrafficFigures {
  /** Jain's index of the requests and answers that cross each node: 1 if all carry the same. */
  fairness: number;
  meanLinkBytes: number;
  interSystemBytes: number;
  /** By object: the stretch of its requests. */
  downloadEffort: Record<number, number>;
}

/** Walks the route of every answer, so it runs only when asked for. */
export class TrafficMetrics {
  private readonly crossings: Float64Array;
  private readonly efforts: Map<number, { walked: number; whole: number }>;
  private linkBytes = 0;
  private interSystemBytes = 0;

  constructor(
    private readonly options: TrafficOptions & { nodes: number; links: number },
    private readonly network: () => Network,
  ) {
    this.crossings = new Float64Array(options.nodes);
    this.efforts = new Map(options.effortOf.map((object) => [object, { walked: 0, whole: 0 }]));
  }

  served({ nodes, servedAt, size, kind, object }: Transfer): void {
    const { systems, nodes: origin } = this.options;
    this.linkBytes += servedAt * size;
    for (let step = 0; step <= servedAt; step++) {
      const node = nodes[step];
      // A push has an answer and no request.
      if (node !== origin) this.crossings[node] += kind === 'push' || kind === 'placement' ? 1 : 2;
      const isBorder = step > 0 && (node === origin || systems.get(node) !== systems.get(nodes[step - 1]));
      if (isBorder) this.interSystemBytes += size;
    }
    const effort = kind === 'demand' ? this.efforts.get(object) : undefined;
    if (!effort) return;
    effort.walked += servedAt;
    effort.whole += this.network().hopsToOrigin(nodes[0], object);
  }

  figures(): TrafficFigures {
    const { crossings } = this;
    const total = crossings.reduce((sum, count) => sum + count, 0);
    const squares = crossings.reduce((sum, count) => sum + count * count, 0);
    return {
      fairness: ratio(total * total, crossings.length * squares),
      meanLinkBytes: ratio(this.linkBytes, this.options.links),
      interSystemBytes: this.interSystemBytes,
      downloadEffort: Object.fromEntries(
        [...this.efforts].map(([object, { walked, whole }]) => [object, ratio(walked, whole)]),
      ),
    };
  }
}
