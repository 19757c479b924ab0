import { isAscii } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { badFile } from './faults.js';
import { LIMITS, limitExceeded } from './limits.js';

export type LineHandler = (text: string, line: number) => void;

export const LINE_BREAK = /\r\n?|\n/;

/** UTF-16 shows by its byte-order mark, or by the zero half of each ASCII character. */
function utf16Variant(head: Buffer): string | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  if (head[0] !== 0 && head[1] === 0 && head[3] === 0) return 'utf-16le';
  if (head[0] === 0 && head[2] === 0 && head[1] !== 0) return 'utf-16be';
  return undefined;
}

/** Decodes one file chunk by chunk: UTF-16, else UTF-8, else Windows-1252 if its first non-ASCII text is not UTF-8. */
export class Decoder {
  private decoder: TextDecoder;
  private settled: boolean;

  constructor(
    private readonly file: string,
    head: Buffer,
  ) {
    const utf16 = utf16Variant(head);
    this.decoder = new TextDecoder(utf16 ?? 'utf-8', { fatal: true });
    this.settled = utf16 !== undefined || head.toString('hex', 0, 3) === 'efbbbf';
  }

  decode(chunk: Buffer): string {
    if (!this.settled && isAscii(chunk)) return chunk.toString('latin1');
    try {
      const text = this.decoder.decode(chunk, { stream: true });
      this.settled = true;
      return text;
    } catch {
      if (this.settled) throw this.brokenEncoding();
      this.settled = true;
      this.decoder = new TextDecoder('windows-1252');
      return this.decode(chunk);
    }
  }

  /** Checks that the file did not stop in the middle of a character. */
  end(): void {
    try {
      this.decoder.decode();
    } catch {
      throw this.brokenEncoding();
    }
  }

  private brokenEncoding(): Error {
    const encoding = this.decoder.encoding.toUpperCase();
    return badFile(`starts as ${encoding} text but does not go on as such; save it again as UTF-8`, this.file);
  }
}

/** Calls `handle` with each line, numbered from 1, whatever the line endings. */
export async function splitLines(texts: AsyncIterable<string>, file: string, handle: LineHandler): Promise<void> {
  let line = 0;
  let unfinished = '';
  const checkLength = (text: string) => {
    if (text.length <= LIMITS.lineLength) return;
    throw limitExceeded(`the line is longer than ${LIMITS.lineLength} characters`, { file, line: line + 1 });
  };
  for await (const next of texts) {
    let text = unfinished + next;
    // A carriage return at the very end may be the first half of a line break.
    const heldBack = text.endsWith('\r') ? '\r' : '';
    if (heldBack) text = text.slice(0, -1);
    const lines = text.includes('\r') ? text.split(LINE_BREAK) : text.split('\n');
    unfinished = lines.pop() as string;
    for (const whole of lines) {
      checkLength(whole);
      handle(whole, ++line);
    }
    checkLength(unfinished);
    unfinished += heldBack;
  }
  // Some Windows programs end a file with Ctrl-Z.
  const last = unfinished.replace('\x1a', '').replace('\r', '');
  if (last !== '') handle(last, line + 1);
}

/** A copy that stands alone: V8 keeps a whole chunk alive for as long as any slice of it is kept. */
export function detached(text: string): string {
  return text.length < 13 ? text : Buffer.from(text).toString();
}
