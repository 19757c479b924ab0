import { stripVTControlCharacters } from 'node:util';
import { LIMITS, limitExceeded } from './limits.js';

export type LineHandler = (text: string, line: number) => void;

export const LINE_BREAK = /\r\n?|\n/;

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it looks for
const DEBRIS = /[\x00\x1b`]|sep=/;
const DECORATION = /^(?:```\w*|"?sep=."?)\s*$/;

/** A line without NUL padding and terminal colours; empty for a code fence or a spreadsheet's `sep=;`. */
export function withoutDebris(line: string): string {
  if (line.length > LIMITS.lineLength || !DEBRIS.test(line)) return line;
  return DECORATION.test(line) ? '' : stripVTControlCharacters(line.replaceAll('\0', ''));
}

/** Calls `handle` with each line, numbered from 1, whatever the line endings. */
export async function splitLines(
  texts: AsyncIterable<string>,
  file: string,
  handle: LineHandler,
  maxLength = LIMITS.lineLength,
): Promise<void> {
  let line = 0;
  let unfinished = '';
  let endsInReturn = false;
  const checkLength = (text: string) => {
    if (text.length <= maxLength) return;
    throw limitExceeded(`the line is longer than ${maxLength} characters`, { file, line: line + 1 });
  };
  for await (const next of texts) {
    // A long line is not searched again with each chunk that it grows by.
    if (!endsInReturn && !LINE_BREAK.test(next)) {
      unfinished += next;
      checkLength(unfinished);
      continue;
    }
    let text = unfinished + next;
    // A carriage return at the very end may be the first half of a line break.
    endsInReturn = text.endsWith('\r');
    if (endsInReturn) text = text.slice(0, -1);
    const lines = text.includes('\r') ? text.split(LINE_BREAK) : text.split('\n');
    unfinished = lines.pop() as string;
    const isClean = !DEBRIS.test(text);
    for (const whole of lines) {
      checkLength(whole);
      handle(isClean ? whole : withoutDebris(whole), ++line);
    }
    checkLength(unfinished);
    if (endsInReturn) unfinished += '\r';
  }
  // Some Windows programs end a file with Ctrl-Z.
  const last = unfinished.replace('\x1a', '').replace('\r', '');
  if (last !== '') handle(withoutDebris(last), line + 1);
}

/** A copy that stands alone: V8 keeps a whole chunk alive for as long as any slice of it is kept. */
export function detached(text: string): string {
  return text.length < 13 ? text : Buffer.from(text).toString();
}
