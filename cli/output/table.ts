export interface Column<Row> {
  title: string;
  cell(row: Row): string;
  /** Figures go right, which is the default. */
  left?: boolean;
}

/** Names come from users' files, and must not steer the terminal or break a line. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}+/gu, ' ');
}

export const count = (value: number) => value.toLocaleString('en-US');

export const percent = (share: number) => `${(100 * share).toFixed(1)}%`;

export function table<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string {
  const lines = [
    columns.map(({ title }) => title),
    ...rows.map((row) => columns.map(({ cell }) => printable(cell(row)))),
  ];
  const widths = columns.map((_, column) => Math.max(...lines.map((cells) => cells[column].length)));
  const pad = (cell: string, column: number) =>
    columns[column].left ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return lines.map((cells) => cells.map(pad).join('  ').trimEnd()).join('\n');
}

export function printJson(document: unknown): void {
  console.log(JSON.stringify(document, null, 2));
}
