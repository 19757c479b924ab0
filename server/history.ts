import { type EdgeTotals, emptyEdgeTotals } from '../protocol/messages.js';
import type { Core } from './core.js';
import { handoverFigures, trafficFigures } from './statistics.js';

const HOUR = 3600;
const KEPT_HOURS = 400 * 24;

interface Row {
  hour: number;
  handovers: string;
  /** Everything reported by the end of the hour; null where the server was not running then. */
  totals: string | null;
}

/** Sums up each finished hour that has no row yet. The rows say nothing of any one client, so they outlast retention. */
export function rollUp({ database, log, edges, now }: Core): void {
  const current = Math.floor(now() / HOUR);
  const sql = `SELECT coalesce((SELECT max(hour) + 1 FROM history), (SELECT min(received) / ${HOUR} FROM handovers)) first`;
  const first = Math.floor(database.get<{ first: number | null }>(sql)?.first ?? current - 1);
  for (let hour = Math.max(first, current - KEPT_HOURS); hour < current; hour++) {
    const counts = JSON.stringify(log.countBetween(hour * HOUR, (hour + 1) * HOUR));
    database.write(
      'INSERT INTO history VALUES (?, ?, ?)',
      hour,
      counts,
      hour === current - 1 ? JSON.stringify(edges.totals) : null,
    );
  }
  database.write('DELETE FROM history WHERE hour < ?', current - KEPT_HOURS);
}

/** Oldest first. Traffic reported while the server was away falls in the hour before it came back. */
export function hourlyFigures({ database, now }: Core, hours: number) {
  const first = Math.floor(now() / HOUR) - hours;
  const earlier = database.get<Row>(
    'SELECT * FROM history WHERE hour < ? AND totals IS NOT NULL ORDER BY hour DESC',
    first,
  );
  let before: EdgeTotals = { ...emptyEdgeTotals(), ...JSON.parse(earlier?.totals ?? '{}') };
  return database
    .all<Row>('SELECT * FROM history WHERE hour >= ? ORDER BY hour', first)
    .map(({ hour, handovers, totals }) => {
      const after: EdgeTotals = { ...before, ...JSON.parse(totals ?? '{}') };
      const growth = { ...after };
      for (const key of Object.keys(growth) as (keyof EdgeTotals)[]) growth[key] -= before[key];
      before = after;
      return { start: hour * HOUR, ...handoverFigures(JSON.parse(handovers)), ...trafficFigures(growth) };
    });
}
