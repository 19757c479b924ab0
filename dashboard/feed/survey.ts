import { NONE } from '../../common/ids.js';
import type { Core } from '../../server/core.js';
import type { Edge } from '../../server/edges.js';
import { statisticsOf } from '../../server/statistics.js';
import { ExitCounts } from '../links.js';
import type { EdgeState, Link, SiteMap, Status } from '../messages.js';

/** A prediction takes about 100 µs, and the server has other work to do. */
const PREDICTIONS_PER_TICK = 60;
const TICKS_PER_ROUND = 15;

/** The latest view of the site. Each part is replaced whole when it changes, so identity tells whether it is news. */
export class Survey {
  site: SiteMap = { edges: [], accessPoints: [] };
  links: Link[] = [];
  status: Status | undefined;
  readonly exits = new ExitCounts();
  private listed: unknown;
  private readonly hasHadAgent: boolean[] = [];
  private round = { ticks: 0, edge: 0, links: [] as Link[] };

  constructor(private readonly core: Core) {}

  /** An agent that connects and leaves between two looks, and reports nothing, goes unnoticed. */
  refresh(): void {
    const { core } = this;
    const { all } = core.edges;
    if (this.listed !== core.site.accessPoints || this.site.edges.length !== all.length) this.site = this.mapSite();
    this.listed = core.site.accessPoints;
    const clients = all.map(() => 0);
    const { presence } = core.coordinator;
    for (let client = 0, left = presence.count; left > 0; client++) {
      const edge = presence.edgeOf(client);
      if (edge === NONE) continue;
      clients[edge]++;
      left--;
    }
    const states = all.map((edge) => this.stateOf(edge));
    this.status = { time: core.now(), statistics: statisticsOf(core), states, clients };
  }

  /** Asks the model about the next few edges. The links are replaced once it has been asked about them all. */
  traceLinks(): void {
    const { coordinator, now } = this.core;
    const { round } = this;
    const edgeCount = this.site.edges.length;
    const end = Math.min(edgeCount, round.edge + PREDICTIONS_PER_TICK);
    for (; round.edge < end; round.edge++) {
      const { count, edges, probabilities } = coordinator.predict(NONE, round.edge, now());
      const forecast = Array.from({ length: count }, (_, rank): [number, number] => [edges[rank], probabilities[rank]]);
      round.links.push(...this.exits.linksFrom(round.edge, forecast));
      if (round.edge === edgeCount - 1) this.links = [...round.links];
    }
    if (++round.ticks >= TICKS_PER_ROUND && round.edge >= edgeCount) this.round = { ticks: 0, edge: 0, links: [] };
  }

  private stateOf(edge: Edge): EdgeState {
    this.hasHadAgent[edge.id] ??= this.core.edges.reportState(edge).run !== null;
    this.hasHadAgent[edge.id] ||= edge.agent !== undefined || edge.reportedAt !== undefined;
    if (edge.agent) return edge.congested ? 'congested' : 'ready';
    return this.hasHadAgent[edge.id] ? 'offline' : 'absent';
  }

  private mapSite(): SiteMap {
    const { site, edges } = this.core;
    const { projection } = site.accessPoints.find((one) => one.projection) ?? {};
    const map: SiteMap = { edges: [], accessPoints: [], projection };
    for (const { id, name } of edges.all) {
      const { projection: _, ...place } = site.placeOf(name);
      map.edges.push(place);

      for (const { position } of site.membersOf(name)) {
        if (position && (position.x !== place.position?.x || position.y !== place.position.y))
          map.accessPoints.push({ ...position, edge: id });
      }
    }
    return map;
  }
}
