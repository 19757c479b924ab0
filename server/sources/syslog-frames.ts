const LINE_FEED = 0x0a;
/** A length, then the priority that starts a message. A Meraki line can start with digits too, but has no `<` next. */
const OCTET_COUNT = /^([1-9]\d{0,8}) </;

/** Cuts a TCP stream into messages, each framed by its length or ended by a line feed or NUL (RFC 6587). */
export class SyslogFrames {
  private unfinished: Buffer = Buffer.alloc(0);
  /** What is left of a message that was too long: so many bytes, or all up to the end of the line. */
  private skipping: number | 'line' = 0;

  constructor(
    private readonly maxBytes: number,
    private readonly listener: { message(bytes: Buffer): void; tooLong(): void },
  ) {}

  push(chunk: Buffer): void {
    let rest = Buffer.concat([this.unfinished, chunk]);
    for (let taken = this.take(rest); taken > 0; taken = this.take(rest)) rest = rest.subarray(taken);
    // A copy, so that an idle connection does not keep a whole chunk alive.
    this.unfinished = Buffer.from(rest);
  }

  /** The last line needs no line feed, but a counted message that is cut short is lost. */
  end(): void {
    if (this.unfinished.length > 0 && !countOf(this.unfinished)) this.listener.message(this.unfinished);
  }

  /** How many bytes it dealt with; 0 if it needs more. */
  private take(bytes: Buffer): number {
    if (bytes.length === 0) return 0;
    if (this.skipping === 'line') return this.takeLine(bytes);
    if (this.skipping > 0) {
      const skipped = Math.min(this.skipping, bytes.length);
      this.skipping -= skipped;
      return skipped;
    }
    const count = countOf(bytes);
    if (!count) return this.takeLine(bytes);
    const start = count.length + 1;
    const length = Number(count);
    if (length > this.maxBytes) {
      this.listener.tooLong();
      this.skipping = length;
      return start;
    }
    if (bytes.length < start + length) return 0;
    this.listener.message(bytes.subarray(start, start + length));
    return start + length;
  }

  private takeLine(bytes: Buffer): number {
    const end = bytes.findIndex((byte) => byte === LINE_FEED || byte === 0);
    const length = end < 0 ? bytes.length : end;
    if (this.skipping !== 'line') {
      if (length > this.maxBytes) this.listener.tooLong();
      else if (end < 0) return 0;
      else if (length > 0) this.listener.message(bytes.subarray(0, length));
    }
    this.skipping = end < 0 ? 'line' : 0;
    return end < 0 ? length : length + 1;
  }
}

const countOf = (bytes: Buffer) => OCTET_COUNT.exec(bytes.toString('latin1', 0, 11))?.[1];
