import type { SkippedRows } from '../../traces/mobility-trace.js';
import type { TraceSummary } from '../../traces/summary.js';
import { count, printable } from './table.js';

export function traceLine({ events, clients, accessPoints, handovers, synthetic }: TraceSummary): string {
  const counts = `${count(events)} events, ${count(clients)} clients, ${count(accessPoints)} access points`;
  return `${counts}, ${count(handovers)} handovers${synthetic ? ' (synthetic)' : ''}`;
}

export function warnOfSkippedRows(skipped: readonly SkippedRows[] = []): void {
  for (const { reason, count: rows, examples } of skipped) {
    console.error(
      printable(`roamcache: skipped ${count(rows)} ${rows === 1 ? 'row' : 'rows'}: ${reason} (${examples.join(', ')})`),
    );
  }
}

export function printWarnings(warnings: readonly string[] = []): void {
  for (const warning of warnings) console.error(printable(`roamcache: ${warning}`));
}
