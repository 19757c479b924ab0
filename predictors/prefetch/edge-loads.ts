import type { Need, PrefetchControl } from '../prefetcher.js';

/** A copy must outlast its segment, since the client may ask late or ask again. */
const INTERVALS_KEPT = 3;
/** A link may carry this many seconds' worth of its limit at once. */
const BURST_SECONDS = 2;
const SWEEP_SECONDS = 60;

interface Load {
  at: number;
  /** Seconds that a copy is worth keeping. */
  lifetime: number;
  /** What has come in during about one lifetime, as of `at`. */
  objects: number;
  bytes: number;
  reservedBytes: number;
  /** The link is next free of pushes, at the permitted rate, at this time. */
  linkFreeAt: number;
}

/** What streams and pushes ask of each edge: limits its link, and sizes the mobile part of its store. */
export class EdgeLoads {
  private readonly loads: (Load | undefined)[] = [];
  private readonly reserving = new Map<number, Load>();
  private sweptAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly control: PrefetchControl,
    private readonly bytesPerSecond: number,
  ) {}

  linkHasRoom(edge: number, time: number): boolean {
    return (this.loads[edge]?.linkFreeAt ?? time) < time + BURST_SECONDS;
  }

  notePush(edge: number, need: Need, time: number): void {
    const load = this.noteCopy(edge, need, time);
    load.linkFreeAt = Math.max(load.linkFreeAt, time) + need.size / this.bytesPerSecond;
  }

  /** A copy is about to enter the edge's mobile part. */
  noteCopy(edge: number, { size, interval }: Need, time: number): Load {
    this.loads[edge] ??= { at: time, lifetime: 0, objects: 0, bytes: 0, reservedBytes: 0, linkFreeAt: time };
    const load = this.loads[edge];
    load.lifetime = INTERVALS_KEPT * Math.max(1, interval);
    this.age(load, time);
    load.objects++;
    load.bytes += size;
    if (load.bytes > load.reservedBytes) this.reserve(edge, load);
    return load;
  }

  /** Gives room back where demand has fallen. */
  sweep(time: number): void {
    if (time - this.sweptAt < SWEEP_SECONDS) return;
    this.sweptAt = time;
    for (const [edge, load] of this.reserving) {
      this.age(load, time);
      if (load.objects < 0.25) load.objects = load.bytes = 0;
      if (8 * load.bytes < load.reservedBytes) this.reserve(edge, load);
    }
  }

  private age(load: Load, time: number): void {
    if (time <= load.at) return;
    const fade = Math.exp((load.at - time) / load.lifetime);
    load.objects *= fade;
    load.bytes *= fade;
    load.at = time;
  }

  /** Twice the present need, so that orders to resize are rare. */
  private reserve(edge: number, load: Load): void {
    load.reservedBytes = Math.floor(2 * load.bytes);
    if (load.reservedBytes > 0) this.reserving.set(edge, load);
    else this.reserving.delete(edge);
    this.control.reserve(edge, Math.round(2 * load.objects), load.reservedBytes);
  }
}
