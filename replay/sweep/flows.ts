import type { AccessPoint } from '../../traces/mobility-trace.js';
import type { Watcher } from '../world.js';

/** The handovers from one edge to another. */
export interface Flow {
  /** Indexes into `places`. */
  from: number;
  to: number;
  handovers: number;
  /** Those of clients that were playing a stream, and how many of these were seamless. */
  streaming: number;
  seamless: number;
}

/** The neighbour graph as one run saw it. */
export interface Flows {
  places: Pick<AccessPoint, 'name' | 'position' | 'group'>[];
  links: Flow[];
}

export class FlowWatcher implements Watcher {
  private readonly pairs: number[] = [];
  private readonly outcomes: (boolean | undefined)[] = [];

  constructor(private readonly nodes: readonly AccessPoint[]) {}

  handedOver(_client: number, from: number, to: number, _time: number, seamless: boolean | undefined): void {
    this.pairs.push(from * this.nodes.length + to);
    this.outcomes.push(seamless);
  }

  /** Of the last `measured` handovers: those before them fell in the warm-up. */
  flows(measured: number): Flows {
    const { nodes, pairs, outcomes } = this;
    const places = new Map<number, number>();
    const placeOf = (node: number) => places.get(node) ?? places.set(node, places.size).size - 1;
    const links = new Map<number, Flow>();
    for (let index = pairs.length - measured; index < pairs.length; index++) {
      const pair = pairs[index];
      const link = links.get(pair) ?? {
        from: placeOf(Math.floor(pair / nodes.length)),
        to: placeOf(pair % nodes.length),
        handovers: 0,
        streaming: 0,
        seamless: 0,
      };
      links.set(pair, link);
      link.handovers++;
      if (outcomes[index] !== undefined) link.streaming++;
      if (outcomes[index]) link.seamless++;
    }
    return {
      places: [...places.keys()]
        .map((node) => nodes[node])
        .map(({ name, position, group }) => ({ name, position, group })),
      links: [...links.values()],
    };
  }
}
