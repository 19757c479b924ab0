import { NONE } from '../../common/ids.js';
import { type Random, randomIndex } from '../../common/random.js';
import type { Activity } from '../../traces/generators/activities.js';
import type { TimelineListener } from '../../traces/generators/timelines.js';
import type { SocialTraffic } from '../workloads/workload.js';
import type { World } from '../world.js';
import type { Population } from './population.js';
import { sendRequest } from './request-feed.js';

/** Plays a social workload. User n goes about with client n of a mobility trace, or else stays at an edge drawn for it. */
export class SocialFeed implements TimelineListener {
  private readonly activities: Activity[];
  private readonly seats: number[];
  private played = 0;

  constructor(
    private readonly world: World,
    private readonly traffic: SocialTraffic,
    private readonly population: Population | undefined,
    private readonly random: Random,
  ) {
    const { clock } = world;
    const start = clock.now;
    this.activities = traffic.activities();
    this.seats = traffic.friends.map(() => this.anyEdge());
    const schedule = () => clock.set(alarm, start + (this.activities[this.played]?.time ?? Number.POSITIVE_INFINITY));
    const alarm = clock.alarm(() => {
      traffic.timelines.act(this.activities[this.played++], this);
      schedule();
    });
    schedule();
  }

  get progress(): number {
    return this.played / this.activities.length;
  }

  nodeOf(user: number): number {
    const edge = this.population?.lastEdgeOf(user) ?? NONE;
    return edge === NONE ? this.seats[user] : edge;
  }

  published(user: number, object: number): void {
    const { homes, sizeOf } = this.traffic;
    if (!homes.has(object)) homes.set(object, this.nodeOf(user));
    // What a publication pushes is measured even if no request has yet ended the warm-up.
    this.world.metrics.isPastWarmUp(this.world.clock.now);
    this.world.network.publish(user, object, sizeOf(object));
  }

  requested(user: number, object: number): void {
    const { homes, sizeOf } = this.traffic;
    if (!homes.has(object)) homes.set(object, this.anyEdge());
    sendRequest(this.world, this.nodeOf(user), object, sizeOf(object));
  }

  private anyEdge(): number {
    const { edges } = this.world.network.graph.topology;
    return edges[randomIndex(this.random, edges.length)];
  }
}
