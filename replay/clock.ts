import { IdHeap } from '../common/id-heap.js';

/** Simulated time. Alarms set for the same instant ring in the order they were set. */
export class Clock {
  private readonly alarms = new IdHeap();
  private readonly actions: (() => void)[] = [];

  constructor(public now: number) {}

  get nextTime(): number {
    return this.alarms.lowestPriority;
  }

  /** Makes an alarm, which can then be set any number of times. */
  alarm(action: () => void): number {
    return this.actions.push(action) - 1;
  }

  /** A time in the past means now; Infinity turns the alarm off. */
  set(alarm: number, time: number): void {
    if (time === Number.POSITIVE_INFINITY) this.alarms.delete(alarm);
    else this.alarms.set(alarm, Math.max(time, this.now));
  }

  ring(): void {
    this.now = this.alarms.lowestPriority;
    this.actions[this.alarms.pop()]();
  }
}
