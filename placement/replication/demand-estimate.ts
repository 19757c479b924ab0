/** One object's recent requests. Each counts 1 in its own window, and less in every later one. */
export interface ObjectDemand {
  object: number;
  bytes: number;
  total: number;
  nodes: number[];
  counts: number[];
}

/** A count that has faded below this is forgotten. */
const NEGLIGIBLE = 0.05;
/** A full table drops this share at once, so that it is seldom full. */
const SHARE_DROPPED = 0.25;

/**
 * An exponential moving average per window of each object's requests at each node, kept for a bounded number of
 * such pairs. A count is the average over `smoothing`: the requests to expect in the next 1 / `smoothing` windows.
 */
export class DemandEstimate {
  pairs = 0;
  private readonly objects = new Map<number, ObjectDemand>();

  constructor(
    private readonly smoothing: number,
    private readonly mostPairs: number,
  ) {}

  add(node: number, object: number, bytes: number, count: number): void {
    if (this.pairs >= this.mostPairs) this.dropLeastWanted();
    let demand = this.objects.get(object);
    if (!demand) {
      demand = { object, bytes, total: count, nodes: [node], counts: [count] };
      this.objects.set(object, demand);
      this.pairs++;
      return;
    }
    demand.bytes = bytes;
    demand.total += count;
    const index = demand.nodes.indexOf(node);
    if (index >= 0) {
      demand.counts[index] += count;
      return;
    }
    demand.nodes.push(node);
    demand.counts.push(count);
    this.pairs++;
  }

  /** The objects counted more than `least` times, the most wanted first, as far as `pairs` pairs go. */
  mostWanted(least: number, pairs: number): ObjectDemand[] {
    const wanted: ObjectDemand[] = [];
    for (const demand of this.objects.values()) if (demand.total > least) wanted.push(demand);
    wanted.sort((a, b) => b.total - a.total || a.object - b.object);
    let count = 0;
    for (let left = pairs; left > 0 && count < wanted.length; count++) left -= wanted[count].nodes.length;
    return wanted.slice(0, count);
  }

  endWindow(): void {
    for (const demand of this.objects.values()) {
      const { nodes, counts } = demand;
      let kept = 0;
      demand.total = 0;
      for (let index = 0; index < nodes.length; index++) {
        const count = counts[index] * (1 - this.smoothing);
        if (count < NEGLIGIBLE) continue;
        nodes[kept] = nodes[index];
        counts[kept++] = count;
        demand.total += count;
      }
      if (kept === nodes.length) continue;
      this.pairs -= nodes.length - kept;
      nodes.length = counts.length = kept;
      if (kept === 0) this.objects.delete(demand.object);
    }
  }

  /** Of equally wanted objects, those known longest go first. */
  private dropLeastWanted(): void {
    const totals = Float64Array.from(this.objects.values(), (demand) => demand.total).sort();
    const target = this.mostPairs * (1 - SHARE_DROPPED);
    const threshold = totals[Math.floor(totals.length * SHARE_DROPPED)];
    for (const isTieDropped of [false, true]) {
      for (const demand of this.objects.values()) {
        if (this.pairs <= target) return;
        if (isTieDropped ? demand.total > threshold : demand.total >= threshold) continue;
        this.objects.delete(demand.object);
        this.pairs -= demand.nodes.length;
      }
    }
  }
}
