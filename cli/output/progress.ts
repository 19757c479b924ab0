const WIDTH = 30;

/** A bar on standard error, drawn only on a terminal. */
export class ProgressBar {
  private drawn = '';

  constructor(private readonly stream: NodeJS.WriteStream = process.stderr) {}

  update(share: number, label: string): void {
    if (!this.stream.isTTY) return;
    const bar = `[${'#'.repeat(Math.round(share * WIDTH)).padEnd(WIDTH, '-')}] ${Math.floor(100 * share)}% ${label}`;
    const line = bar.slice(0, (this.stream.columns || 80) - 1);
    if (line !== this.drawn) this.stream.write(`\r${line}\x1b[K`);
    this.drawn = line;
  }

  clear(): void {
    if (this.drawn !== '') this.stream.write('\r\x1b[K');
    this.drawn = '';
  }
}
