import type { Format, WifiLog } from '../format.js';
import { parseDateTime } from '../input/dates.js';
import type { SkipCounter } from '../input/faults.js';
import type { Source } from '../input/source.js';
import { Accounting } from '../wifi/accounting.js';
import type { Aliases } from '../wifi/aliases.js';
import { LogCollector } from './wifi-logs.js';

const ATTRIBUTE = /^([\w.-]+)\s*[:+]?=\s*(.*)$/;
const HEADING = /^[a-z]{3}\s+([a-z]{3}\s+\d\d?)\s+(\d\d?:\d\d:\d\d)\s+(\d{4})$/i;
const ZONE_NAME = /\s[a-z]{2,5}$/i;

export const radiusDetail: Format<'mobility'> = {
  name: 'radius-detail',
  kind: 'mobility',
  summary: "RADIUS accounting as FreeRADIUS's detail module writes it",
  recognise(source) {
    const isAccounting = source.sample.some((line) => ATTRIBUTE.exec(line.trim())?.[1] === 'Acct-Status-Type');
    return isAccounting ? (skips, aliases) => readDetail(source, skips, aliases) : undefined;
  },
};

/** Seconds, or a date. A zone's name is ambiguous and so is dropped: the filter sees only a clock that is off. */
function secondsOf(text = ''): number | undefined {
  const time = /^\d+$/.test(text) ? Number(text) : parseDateTime(text.replace(ZONE_NAME, ''));
  return typeof time === 'number' && !Number.isNaN(time) ? time : undefined;
}

const unquoted = (text: string) =>
  /^".*"$/.test(text)
    ? text
        .slice(1, -1)
        .replace(/\\(["\\])/g, '$1')
        .trim()
    : text;

async function readDetail(source: Source, skips: SkipCounter, aliases: Aliases): Promise<WifiLog> {
  const log = new LogCollector(skips);
  const accounting = new Accounting(aliases);
  let open: { line: number; text: string; writtenAt?: number; attributes: Map<string, string[]> } | undefined;

  function endRecord(): void {
    if (!open) return;
    const { line, text, writtenAt, attributes } = open;
    open = undefined;
    const stamp = secondsOf(attributes.get('Event-Timestamp')?.[0]);
    attributes.set('Event-Timestamp', stamp === undefined ? [] : [String(stamp)]);
    const written = writtenAt && (source.settings.zone?.instantOf(writtenAt) ?? writtenAt);
    const received = secondsOf(attributes.get('Timestamp')?.[0]);
    if (received === undefined && written !== undefined && !source.settings.zone) source.findings.assumesUtc = true;
    const time = received ?? written ?? stamp;
    if (time === undefined) return void skips.skip('the record has no time', line, text);
    const record = { attributes, time };
    log.add(accounting.read(record), line, text);
    accounting.settle(record);
  }

  await source.eachLine((padded, line) => {
    const text = padded.trim();
    const heading = HEADING.exec(text);
    const [, name, value] = ATTRIBUTE.exec(text) ?? [];
    // Under a heading, a record runs to the next one, so a stray empty line cannot cut it in two.
    if (heading || (text === '' && open?.writtenAt === undefined)) endRecord();
    if (heading) {
      open = { line, text, writtenAt: secondsOf(`${heading[1]} ${heading[3]} ${heading[2]}`), attributes: new Map() };
    } else if (name) {
      if (name === 'Acct-Status-Type' && open?.attributes.has('Timestamp') && open.attributes.has(name)) endRecord();
      open ??= { line, text, attributes: new Map() };
      const values = open.attributes.get(name) ?? [];
      values.push(unquoted(value));
      open.attributes.set(name, values);
    }
  });
  endRecord();
  return { type: 'wifi-log', events: log.events };
}
