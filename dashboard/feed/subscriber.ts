import type { HandoverNews } from '../../server/activity.js';
import { DASHBOARD_LIMITS, type Filter, type Marks, outcomeOf, type Update } from '../messages.js';
import type { Survey } from './survey.js';
import type { Trend } from './trend.js';

/** What one tick has for every browser. Handovers are newest first. */
export interface News {
  survey: Survey;
  trend: Trend;
  marks: Marks;
  handovers: readonly HandoverNews[];
  stored(): readonly HandoverNews[];
}

/** One browser's place in the feed. Nothing waits for it: one that falls behind misses updates, then gets the present. */
export class Subscriber {
  private filter: Filter = { text: '', outcome: 'all' };
  private readonly known: Pick<Update, 'site' | 'links' | 'status'> = {};
  private pointsSent = 0;
  private unanswered = 0;
  private dropped = 0;
  private needsAllRows = true;

  constructor(private readonly send: (update: Update, taken: () => void) => void) {}

  setFilter({ text, outcome }: Filter): void {
    this.filter = { text: text.trim().toLowerCase(), outcome };
    this.needsAllRows = true;
  }

  offer(news: News): void {
    if (this.unanswered >= DASHBOARD_LIMITS.unanswered) {
      this.dropped++;
      this.needsAllRows = true;
      return;
    }
    const update = this.updateFrom(news);
    if (Object.keys(update).length === 0) return;
    this.unanswered++;
    this.send(update, () => this.unanswered--);
  }

  private updateFrom({ survey, trend, marks, handovers, stored }: News): Update {
    const update: Update = {};
    for (const part of ['site', 'links', 'status'] as const) {
      if (this.known[part] !== survey[part]) Object.assign(update, { [part]: survey[part] });
    }
    Object.assign(this.known, update);
    if (this.pointsSent < trend.count) update.points = trend.since(this.pointsSent);
    this.pointsSent = trend.count;
    if (marks.moves.length + marks.pushes.length > 0) update.marks = marks;
    const rows = this.matching(this.needsAllRows ? stored() : handovers);
    if (this.needsAllRows) update.replacesRows = true;
    if (this.needsAllRows || rows.length > 0) update.rows = rows;
    if (this.dropped > 0) update.dropped = this.dropped;
    this.needsAllRows = false;
    this.dropped = 0;
    return update;
  }

  private matching(handovers: readonly HandoverNews[]): HandoverNews[] {
    const { text, outcome } = this.filter;
    const rows = [];
    for (const row of handovers) {
      if (outcome !== 'all' && outcomeOf(row.seamless) !== outcome) continue;
      if (![row.from, row.to, row.client].some((name) => name.toLowerCase().includes(text))) continue;
      if (rows.push(row) === DASHBOARD_LIMITS.rows) break;
    }
    return rows;
  }
}
