import { badFile, type SkipCounter } from './faults.js';
import { LIMITS, limitExceeded } from './limits.js';
import { parseLooseJson } from './loose-json.js';
import type { Source } from './source.js';
import { type LineHandler, withoutDebris } from './text.js';

/** An object's values as text. Those of a nested object are under dotted keys. */
export type JsonRow = Map<string, string>;

/** An array of objects, or objects laid out over several lines. */
const NOT_BY_LINE = /^\s*(?:\[\s*\{|\{[ \t]*[\r\n])/;

function flatten(object: object, prefix: string, depth: number, row: JsonRow): boolean {
  if (depth > LIMITS.nesting) return false;
  for (const [key, value] of Object.entries(object)) {
    if (typeof value !== 'object') row.set(prefix + key, withoutDebris(String(value)).trim());
    else if (value === null) row.set(prefix + key, '');
    else if (!flatten(value, `${prefix}${key}.`, depth + 1, row)) return false;
  }
  return true;
}

/** Undefined for text that is no JSON object. */
function parseRow(text: string, file: string, line: number): JsonRow | undefined {
  const bare = text.trim().replace(/,$/, '');
  if (bare[0] !== '{' || bare.length > LIMITS.lineLength) return undefined;
  let object: object;
  try {
    // Ids of 64 bits would be rounded as numbers, and different ones become the same.
    const exact = /\d{16}/.test(bare) ? bare.replace(/"(?:[^"\\]|\\.)*"|[-+.\de]+/gi, quoteIfLong) : bare;
    object = parseLooseJson(exact) as object;
  } catch {
    return undefined;
  }
  const row: JsonRow = new Map();
  if (flatten(object, '', 1, row)) return row;
  throw limitExceeded(`JSON is nested more than ${LIMITS.nesting} deep`, { file, line });
}

const quoteIfLong = (token: string) => (/^-?\d{16,}$/.test(token) ? `"${token}"` : token);

/** Finds the outermost objects in a stream of JSON text, without holding more than one. */
class ObjectSplitter {
  private open = '';
  private depth = 0;
  private inString = false;
  private isEscaped = false;
  private line = 1;
  private firstLine = 1;

  constructor(
    private readonly file: string,
    private readonly handle: LineHandler,
  ) {}

  push(text: string): void {
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const character = text[at];
      if (character === '\n') this.line++;
      if (this.isEscaped) this.isEscaped = false;
      else if (this.inString) {
        this.isEscaped = character === '\\';
        this.inString = character !== '"';
      } else if (character === '"') this.inString = true;
      else if (character === '{' && this.depth++ === 0) [start, this.firstLine] = [at, this.line];
      else if (character === '}' && this.depth > 0 && --this.depth === 0) {
        this.handle(this.checked(this.open + text.slice(start, at + 1)), this.firstLine);
        this.open = '';
      }
    }
    if (this.depth > 0) this.open = this.checked(this.open + text.slice(start));
  }

  end(): void {
    if (this.depth > 0 || this.inString) throw badFile('the JSON is cut short', this.file, this.firstLine);
  }

  private checked(object: string): string {
    if (object.length <= LIMITS.lineLength) return object;
    const place = { file: this.file, line: this.firstLine };
    throw limitExceeded(`the JSON object is longer than ${LIMITS.lineLength} characters`, place);
  }
}

/** The first objects of JSON Lines or of a JSON array; none for other files. */
export function sampleJsonRows(source: Source): JsonRow[] {
  const rows: JsonRow[] = [];
  const add: LineHandler = (text, line) => {
    const row = parseRow(text, source.file, line);
    if (row) rows.push(row);
  };
  // Within this much, no object can pass the limit on its length; a large one belongs to another format.
  if (NOT_BY_LINE.test(source.head)) new ObjectSplitter(source.file, add).push(source.head.slice(0, LIMITS.lineLength));
  else for (const [index, text] of source.sample.entries()) add(text, index + 1);
  return rows;
}

export async function eachJsonRow(
  source: Source,
  skips: Pick<SkipCounter, 'skip'>,
  handle: (row: JsonRow, line: number) => void,
): Promise<void> {
  const read: LineHandler = (text, line) => {
    const row = parseRow(text, source.file, line);
    if (row) handle(row, line);
    else if (!text.trimStart().startsWith('//')) skips.skip('not a JSON object', line, text);
  };
  if (!NOT_BY_LINE.test(source.head)) return source.eachFilledLine(read);
  const splitter = new ObjectSplitter(source.file, read);
  for await (const text of source.texts()) splitter.push(text);
  splitter.end();
}
