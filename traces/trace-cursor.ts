import { NONE } from '../common/ids.js';
import type { MobilityTrace } from './mobility-trace.js';
import { Presence, type PresenceListener } from './presence.js';

/** Where a device last was, in metres, and its velocity over its latest stretch of movement, in metres a second. */
export interface Motion {
  x: number;
  y: number;
  vx: number;
  vy: number;
}

/** Plays a trace into a listener, one row or one expiry of the gap at a time. */
export class TraceCursor {
  private readonly presence: Presence;
  private readonly motions: ((Motion & { time: number }) | undefined)[] = [];
  private row = 0;

  constructor(
    private readonly trace: MobilityTrace,
    gap: number,
    listener: PresenceListener,
  ) {
    this.presence = new Presence(gap, listener);
  }

  /** Infinity once the rows are used up and everyone has gone. */
  get nextTime(): number {
    return Math.min(this.nextRowTime, this.presence.nextDeadline);
  }

  /** Leaves out the row being played, whose position would give its handover away. */
  motionOf(client: number): Motion | undefined {
    return this.motions[client];
  }

  step(): void {
    const time = this.nextRowTime;
    if (this.presence.nextDeadline < time) {
      this.presence.expireNext();
      return;
    }
    const { clients, places, positions } = this.trace;
    const row = this.row++;
    this.presence.observe(clients[row], places[row], time);
    if (positions && places[row] !== NONE) this.move(clients[row], positions.x[row], positions.y[row], time);
  }

  playAll(): void {
    while (this.nextTime < Number.POSITIVE_INFINITY) this.step();
  }

  private get nextRowTime(): number {
    return this.row < this.trace.times.length ? this.trace.times[this.row] : Number.POSITIVE_INFINITY;
  }

  private move(client: number, x: number, y: number, time: number): void {
    this.motions[client] ??= { x, y, vx: 0, vy: 0, time };
    const motion = this.motions[client];
    if (time > motion.time && (x !== motion.x || y !== motion.y)) {
      motion.vx = (x - motion.x) / (time - motion.time);
      motion.vy = (y - motion.y) / (time - motion.time);
    }
    motion.x = x;
    motion.y = y;
    motion.time = time;
  }
}

export interface Handover {
  time: number;
  client: number;
  from: number;
  to: number;
}

export function handoversOf(trace: MobilityTrace, gap: number): Handover[] {
  const handovers: Handover[] = [];
  new TraceCursor(trace, gap, {
    joined() {},
    handedOver: (client, from, to, time) => handovers.push({ time, client, from, to }),
    left() {},
  }).playAll();
  return handovers;
}
