import { type Bytes, openBytes, STANDARD_INPUT } from './bytes.js';
import { Decoder, utf16Variant } from './decoder.js';
import { badFile } from './faults.js';
import { listFiles } from './files.js';
import { Findings } from './findings.js';
import { LIMITS } from './limits.js';
import type { Settings } from './settings.js';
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
  private decodedHead?: string;
  private sampled?: string[];

  private constructor(
    readonly file: string,
    readonly bytes: Bytes,
    readonly settings: Settings,
    readonly findings: Findings,
  ) {}

  static async use<T>(file: string, read: (source: Source) => Promise<T>): Promise<T> {
    return Source.open(file, {}, new Findings(), (source) => read(source.refuseIfEmpty()));
  }

  /** Opens in turn each file that `paths` stand for. */
  static async each(
    paths: readonly string[],
    settings: Settings,
    findings: Findings,
    read: (source: Source, inFolder: boolean) => Promise<void>,
  ): Promise<void> {
    const files = await listFiles(paths);
    for (const { path, inFolder } of files) {
      await Source.open(path, settings, findings, async (source) => {
        // A log that has just been rotated is empty.
        if (files.length > 1 && source.bytes.head.length === 0) findings.warn(source.file, 'the file is empty');
        else await read(source.refuseIfEmpty(), inFolder);
      });
    }
  }

  private static async open<T>(
    path: string,
    settings: Settings,
    findings: Findings,
    read: (source: Source) => Promise<T>,
  ): Promise<T> {
    const bytes = await openBytes(path);
    try {
      if (bytes.gzipped) findings.detect('compression', 'gzip');
      return await read(new Source(path === STANDARD_INPUT ? 'stdin' : path, bytes, settings, findings));
    } finally {
      bytes.close();
    }
  }

  /** The start of the text; empty if the content is not text. */
  get head(): string {
    const { head } = this.bytes;
    this.decodedHead ??= isBinary(head) ? '' : new Decoder(this.file, head).decode(head);
    return this.decodedHead;
  }

  /** The first lines; none if the content is not text. */
  get sample(): string[] {
    if (!this.sampled) {
      const lines = this.head === '' ? [] : this.head.split(LINE_BREAK, SAMPLE_LINES + 1).map(withoutDebris);
      const lastIsCut = lines.length > SAMPLE_LINES || (!this.bytes.complete && lines.slice(0, -1).some(isFilled));
      this.sampled = lastIsCut ? lines.slice(0, -1) : lines;
    }
    return this.sampled;
  }

  /** The first lines that are neither empty nor comments. */
  get filledSample(): string[] {
    return this.sample.filter(isFilled);
  }

  /** Whether the user named this format, which then reads the file on less evidence. */
  isNamed(format: string): boolean {
    return this.settings.formats?.includes(format) ?? false;
  }

  /** Whether the user named the format, or half of the first filled lines pass its test. */
  isLike(format: string, fits: (line: string) => boolean): boolean {
    const lines = this.filledSample.filter((line) => line.length <= LIMITS.lineLength);
    return lines.length > 0 && (this.isNamed(format) || 2 * lines.filter(fits).length >= lines.length);
  }

  async *texts(): AsyncGenerator<string> {
    const decoder = new Decoder(this.file, this.bytes.head);
    for await (const chunk of this.bytes.chunks) yield decoder.decode(chunk);
    decoder.end();
    this.findings.detect('encoding', decoder.encoding);
  }

  eachLine(handle: LineHandler, maxLength?: number): Promise<void> {
    return splitLines(this.texts(), this.file, handle, maxLength);
  }

  /** Passes over empty lines and comments. */
  eachFilledLine(handle: LineHandler, maxLength?: number): Promise<void> {
    return this.eachLine((text, line) => {
      if (isFilled(text)) handle(text, line);
    }, maxLength);
  }

  private refuseIfEmpty(): this {
    if (this.bytes.head.length === 0) throw badFile('the file is empty', this.file);
    return this;
  }
}
