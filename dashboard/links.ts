import type { Link } from './messages.js';

const LINKS_PER_EDGE = 5;
/** Weaker links would only be clutter. */
const LEAST_SHARE = 0.05;
/** A forecast weighs as much as this many handovers. */
const FORECAST_WEIGHT = 3;
/** At this total an edge's counts are halved, which favours the recent and bounds the memory. */
const MOST_COUNTED = 400;

/** Counts where clients go from each edge. */
export class ExitCounts {
  private readonly edges: ({ total: number; counts: Map<number, number> } | undefined)[] = [];

  add(from: number, to: number): void {
    this.edges[from] ??= { total: 0, counts: new Map() };
    const exits = this.edges[from];
    exits.counts.set(to, (exits.counts.get(to) ?? 0) + 1);
    if (++exits.total < MOST_COUNTED) return;
    const halved = [...exits.counts].map(([edge, count]) => [edge, count >> 1] as const);
    exits.counts = new Map(halved.filter(([, count]) => count > 0));
    exits.total = halved.reduce((sum, [, count]) => sum + count, 0);
  }

  /** Those worth drawing, strongest first. A forecast stands in for the handovers of an edge that has seen few. */
  linksFrom(from: number, forecast: [to: number, probability: number][] = []): Link[] {
    const weights = new Map(this.edges[from]?.counts);
    for (const [to, probability] of forecast) weights.set(to, (weights.get(to) ?? 0) + FORECAST_WEIGHT * probability);
    const total = (this.edges[from]?.total ?? 0) + (forecast.length > 0 ? FORECAST_WEIGHT : 0);
    return [...weights]
      .filter(([, weight]) => weight >= LEAST_SHARE * total)
      .sort((a, b) => b[1] - a[1])
      .slice(0, LINKS_PER_EDGE)
      .map(([to, weight]) => [from, to, Math.round((100 * weight) / total) / 100]);
  }
}
