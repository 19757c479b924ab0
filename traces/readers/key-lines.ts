import type { Format } from '../format.js';
import { badFile, quote, type SkipCounter } from '../input/faults.js';
import type { Source } from '../input/source.js';
import type { RequestLog } from '../request-log.js';

const HEADING = /^#?(?:(?:obj|object|content|video|item|cache)[_ -]?)?(?:id|key|url|uri|path|name|object|request)s?$/i;
/** Marks of several fields. */
const STRUCTURED = /[\s,;|"\p{Cc}]/u;
const NOT_IN_A_KEY = /[\s\p{Cc}]/u;
const ROUNDED_NUMBER = /^\d(?:[.,]\d+)?E\+\d\d$/;

/** A line without its padding, its quotes and the empty cells that a spreadsheet adds; empty for a comment. */
function keyOf(line: string): string {
  const text = line.trim();
  let end = text.length;
  while (end > 0 && (text[end - 1] === ',' || text[end - 1] === ';')) end--;
  if (text === '#' || text.startsWith('# ')) return '';
  return text[0] === '"' && text[end - 1] === '"' ? text.slice(1, end - 1) : text.slice(0, end);
}

export function refuseRoundedKey(key: string, file: string, line: number): void {
  if (!ROUNDED_NUMBER.test(key)) return;
  throw badFile(`the key ${quote(key)} was rounded by a spreadsheet; export it as text`, file, line);
}

export const keyLines: Format<'requests'> = {
  name: 'key-lines',
  kind: 'requests',
  summary: 'one object key a line',
  recognise(source) {
    const keys = source.sample.map(keyOf).filter(Boolean);
    const plain = keys.filter((key) => !STRUCTURED.test(key));
    const isJsonOrMarkup = /^[{[<]/.test(keys[0]);
    const isLike = !isJsonOrMarkup && plain.length * 2 > keys.length;
    if (!isLike && !(source.isNamed(keyLines.name) && keys.length > 0)) return undefined;
    return (skips, log) => readKeys(source, skips, log);
  },
};

/** The line of a heading: a usual column name, or one word above nothing but numbers. 0 if there is none. */
function findHeading(sample: string[]): number {
  const keys = sample.map(keyOf);
  const first = keys.findIndex((key) => HEADING.test(key) || (key !== '' && !STRUCTURED.test(key)));
  const rest = keys.slice(first + 1).filter(Boolean);
  const isAboveNumbers = /^\D+$/.test(keys[first]) && rest.length >= 3 && rest.every((key) => /^\d+$/.test(key));
  return HEADING.test(keys[first]) || isAboveNumbers ? first + 1 : 0;
}

function readKeys(source: Source, skips: SkipCounter, log: RequestLog): Promise<void> {
  const heading = findHeading(source.sample);
  return source.eachLine((text, line) => {
    const key = line <= heading ? '' : keyOf(text);
    if (key === '') return;
    if (NOT_IN_A_KEY.test(key)) return skips.skip('more than a key on the line', line, text);
    refuseRoundedKey(key, source.file, line);
    log.addKey(key);
  });
}
