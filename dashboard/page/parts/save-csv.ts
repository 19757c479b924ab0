import { csv } from '../../../common/csv.js';

export function saveCsv(name: string, rows: readonly object[]): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([`${csv(rows)}\n`], { type: 'text/csv' }));
  link.download = name;
  link.click();
  // The browser reads it some time after the click.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
