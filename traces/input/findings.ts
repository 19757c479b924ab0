import type { SkippedRows } from '../mobility-trace.js';

const MAX_WARNINGS = 20;
const MAX_VALUES = 3;

/** What the reading of one or more files has to tell, besides their content. */
export class Findings {
  readonly skipped: SkippedRows[] = [];
  /** Whether times with no offset were read as UTC, for want of a zone. */
  assumesUtc = false;
  private readonly told: string[] = [];
  private untold = 0;
  private readonly aspects = new Map<string, Set<string>>();

  /** How an aspect of a file, such as its encoding, was understood. */
  detect(aspect: string, value: string): void {
    this.aspects.set(aspect, (this.aspects.get(aspect) ?? new Set<string>()).add(value));
  }

  /** `file` is undefined for what concerns the trace as a whole. */
  warn(file: string | undefined, ...causes: string[]): void {
    for (const cause of causes) {
      const warning = file === undefined ? cause : `${file}: ${cause}`;
      if (this.told.includes(warning)) continue;
      if (this.told.length < MAX_WARNINGS || file === undefined) this.told.push(warning);
      else this.untold++;
    }
  }

  /** The end of a message about input of which nothing was left. */
  get whyNothing(): string {
    return this.skipped.map(({ reason, count }) => `; ${count} skipped: ${reason}`).join('');
  }

  get warnings(): string[] {
    return this.untold === 0 ? [...this.told] : [...this.told, `and ${this.untold} more warnings`];
  }

  get detected(): Record<string, string> {
    const listed = (values: Set<string>) =>
      [...values].slice(0, MAX_VALUES).join('; ') + (values.size > MAX_VALUES ? '; and others' : '');
    return Object.fromEntries([...this.aspects].map(([aspect, values]) => [aspect, listed(values)]));
  }
}
