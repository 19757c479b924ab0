import { isAscii } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { badFile } from './faults.js';

const REPLACEMENT = '\ufffd';
const ACCENTED_AS_UTF8 = /[\u00a0-\ufffc]/;
/** No Western word has four different accents or signs in a row; Cyrillic and East Asian code pages give little else. */
const NOT_WESTERN = /([^\0-\xa0])(?!\1)([^\0-\xa0])(?!\1|\2)[^\0-\xa0]{2}|(?:ƒ[@-~]){3}/;
const XML_DECLARATION = /^<\?xml[^>]{0,100}\sencoding\s*=\s*["']([\w.:-]+)/;

/** What an XML file says of itself, unless that is Unicode or Western, which editors often leave wrong. */
function declaredEncoding(head: Buffer): string | undefined {
  try {
    const { encoding } = new TextDecoder(XML_DECLARATION.exec(head.toString('latin1', 0, 200))?.[1]);
    return /^utf-|1252$/.test(encoding) ? undefined : encoding;
  } catch {
    return undefined;
  }
}

/** UTF-16 shows by its byte-order mark, or by the zero half of each ASCII character. */
export function utf16Variant(head: Buffer): string | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  const start = head.subarray(0, 16);
  const hasZeroHalf = (half: number) => start.every((byte, i) => (i % 2 === half ? byte === 0 : byte >= 9));
  if (start.length < 2) return undefined;
  return hasZeroHalf(1) ? 'utf-16le' : hasZeroHalf(0) ? 'utf-16be' : undefined;
}

function countLineFeeds(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** Decodes one file chunk by chunk: UTF-16, else UTF-8, else Windows-1252 if none of its accents are UTF-8. */
export class Decoder {
  private decoder: TextDecoder;
  private settled: boolean;
  private line = 1;

  constructor(
    private readonly file: string,
    head: Buffer,
  ) {
    const known = utf16Variant(head) ?? declaredEncoding(head);
    this.decoder = new TextDecoder(known ?? 'utf-8', { fatal: true });
    this.settled = known !== undefined || head.toString('hex', 0, 3) === 'efbbbf';
  }

  get encoding(): string {
    return this.decoder.encoding.toUpperCase().replace('WINDOWS', 'Windows');
  }

  decode(chunk: Buffer): string {
    const text = !this.settled && isAscii(chunk) ? chunk.toString('latin1') : this.decodeBeyondAscii(chunk);
    const foreign = this.decoder.encoding === 'windows-1252' && !isAscii(chunk) && NOT_WESTERN.exec(text);
    if (foreign) {
      const cause = 'the text is in neither UTF-8 nor a Western code page; save the file again as UTF-8';
      throw badFile(cause, this.file, this.line + countLineFeeds(text.slice(0, foreign.index)));
    }
    this.line += countLineFeeds(text);
    return text;
  }

  /** Checks that the file did not stop in the middle of a character. */
  end(): void {
    try {
      this.decoder.decode();
    } catch {
      throw this.brokenEncoding(this.line);
    }
  }

  private decodeBeyondAscii(chunk: Buffer): string {
    const wasSettled = this.settled;
    this.settled = true;
    try {
      return this.decoder.decode(chunk, { stream: true });
    } catch {
      const damaged = new TextDecoder(this.decoder.encoding).decode(chunk);
      if (wasSettled || ACCENTED_AS_UTF8.test(damaged)) {
        // The first characters may be the tail of one that began in the chunk before.
        throw this.brokenEncoding(this.line + countLineFeeds(damaged.slice(0, damaged.indexOf(REPLACEMENT, 3))));
      }
      this.decoder = new TextDecoder('windows-1252');
      return this.decoder.decode(chunk, { stream: true });
    }
  }

  private brokenEncoding(line: number): Error {
    return badFile(`the text is only partly valid ${this.encoding}; save the file again as UTF-8`, this.file, line);
  }
}
