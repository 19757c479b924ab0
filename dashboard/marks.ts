import { DASHBOARD_LIMITS, type Marks, outcomeOf } from './messages.js';

/** Gathers what a map should draw next. Past its limit it ignores the rest, so a flood costs nothing. */
export class MarkCollector {
  private marks: Marks = { moves: [], pushes: [] };

  handedOver(from: number, to: number, seamless: boolean | null | undefined): void {
    const { moves } = this.marks;
    if (moves.length < DASHBOARD_LIMITS.marks) moves.push([from, to, outcomeOf(seamless)]);
  }

  pushed(from: number, to: number): void {
    const { pushes } = this.marks;
    if (pushes.length < DASHBOARD_LIMITS.marks) pushes.push([from, to]);
  }

  take(): Marks {
    const { marks } = this;
    this.marks = { moves: [], pushes: [] };
    return marks;
  }
}
