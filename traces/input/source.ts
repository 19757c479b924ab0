import { type Bytes, openBytes } from './bytes.js';
import { Decoder, utf16Variant } from './decoder.js';
import { badFile } from './faults.js';
import { LIMITS } from './limits.js';
import { LINE_BREAK, type LineHandler, splitLines, withoutDebris } from './text.js';

const SAMPLE_LINES = 500;

const isFilled = (line: string) => /^\s*[^\s#]/.test(line);

/** Text can be padded with NULs or be UTF-16, but then it has none of the other low control codes as characters. */
function isBinary(head: Buffer): boolean {
  const start = head.subarray(0, 4096);
  return !utf16Variant(head) && start.includes(0) && start.some((byte, i) => byte < 9 && (byte > 0 || i === 0));
}

/** One open input. Formats are told apart by its start; then one of them reads it through, once. */
export class Source {
  private sampled?: string[];

  private constructor(
    readonly file: string,
    readonly bytes: Bytes,
  ) {}

  static async use<T>(file: string, read: (source: Source) => Promise<T>): Promise<T> {
    const bytes = await openBytes(file);
    try {
      if (bytes.head.length === 0) throw badFile('the file is empty', file);
      return await read(new Source(file, bytes));
    } finally {
      bytes.close();
    }
  }

  /** The first lines; none if the content is not text. */
  get sample(): string[] {
    if (!this.sampled) {
      const { head, complete } = this.bytes;
      const text = isBinary(head) ? undefined : new Decoder(this.file, head).decode(head);
      const lines = text?.split(LINE_BREAK, SAMPLE_LINES + 1).map(withoutDebris) ?? [];
      const lastIsCut = lines.length > SAMPLE_LINES || (!complete && lines.length > 1);
      this.sampled = lastIsCut ? lines.slice(0, -1) : lines;
    }
    return this.sampled;
  }

  /** Whether most of the first lines that hold something pass a test. */
  mostLinesAre(fits: (line: string) => boolean): boolean {
    const filled = this.sample.filter((line) => isFilled(line) && line.length <= LIMITS.lineLength);
    return filled.length > 0 && 2 * filled.filter(fits).length >= filled.length;
  }

  async *texts(): AsyncGenerator<string> {
    const decoder = new Decoder(this.file, this.bytes.head);
    for await (const chunk of this.bytes.chunks) yield decoder.decode(chunk);
    decoder.end();
  }

  eachLine(handle: LineHandler): Promise<void> {
    return splitLines(this.texts(), this.file, handle);
  }

  /** Passes over empty lines and comments. */
  eachFilledLine(handle: LineHandler): Promise<void> {
    return this.eachLine((text, line) => {
      if (isFilled(text)) handle(text, line);
    });
  }
}
