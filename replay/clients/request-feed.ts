import { NONE } from '../../common/ids.js';
import type { RequestSource } from '../workloads/workload.js';
import type { World } from '../world.js';
import type { Population } from './population.js';

export function sendRequest(
  { network, carrier, metrics, clock }: World,
  edge: number,
  object: number,
  size: number,
): void {
  const transfer = network.open(edge, object, size, false, 'demand');
  transfer.wantedAt = clock.now;
  transfer.measured = metrics.beginRequest(clock.now);
  carrier.send(transfer, clock.now);
}

/** Makes a workload's stand-alone requests, each at its time. */
export class RequestFeed {
  /** Requests made so far, not counting one that is being sent. */
  made = 0;
  private readonly alarm: number;

  constructor(
    private readonly world: World,
    private readonly source: RequestSource,
    private readonly population: Population | undefined,
  ) {
    this.alarm = world.clock.alarm(() => this.request());
    this.schedule();
  }

  private schedule(): void {
    const { source, population } = this;
    const { clock } = this.world;
    const isOver = source.count === Number.POSITIVE_INFINITY ? population?.finished : this.made === source.count;
    if (!isOver) clock.set(this.alarm, clock.now + source.wait(population?.count ?? 0));
  }

  private request(): void {
    const { source } = this;
    const { edges } = this.world.network.graph.topology;
    source.draw();
    const { client = NONE } = source;
    let edge = client === NONE ? NONE : (this.population?.lastEdgeOf(client) ?? NONE);
    if (edge === NONE && source.from === 'clients') edge = this.population?.edgeOfAnyone(source.place) ?? NONE;
    // A counted sequence is played whole, even while nobody is there to make its requests.
    if (edge === NONE && (source.from === 'edges' || source.count < Number.POSITIVE_INFINITY)) {
      edge = edges[Math.floor(source.place * edges.length)];
    }
    if (edge !== NONE) sendRequest(this.world, edge, source.object, source.size);
    this.made++;
    this.schedule();
  }
}
