import { hasOffset, parseDateTime } from '../input/dates.js';

export interface SyslogLine {
  /** Seconds since 1970; a time with no offset is taken as UTC. */
  time?: number;
  /** Whether the year was left out, and so was chosen. */
  yearless?: boolean;
  /** Whether the time was written with no offset. */
  local?: boolean;
  host?: string;
  /** From the program's name on, as RFC 3164 writes it: `hostapd[7]: wlan0: ...`. */
  body: string;
}

const PRIORITY = /^<\d{1,3}>/;
const RFC_5424 = /^1 (-|\d{4}-\S+) (\S+) (\S+) \S+ \S+ (?:-|(?:\[(?:[^\]\\]|\\.)*\])+)(?: \ufeff?(.*))?$/;
const MERAKI_TIME = /^(?:1 )?(\d{10}(?:\.\d+)?) /;
const ISO_TIME = /^(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?):? /;
/** Cisco puts a count and a name before the time, and marks a clock that is not synchronised. */
const CISCO_LEAD = /^\d+: (?:[\w.-]+: ){0,2}[*.]?|^[*.]/;
const NAMED_MONTH =
  /^(?:[a-z]{3} )?([a-z]{3}) (\d\d?)(?: (\d{4}))? (\d\d?:\d\d:\d\d(?:\.\d+)?)(?: (\d{4}))?(?:(?: [A-Z]{3,5})?:)? /i;
/** Where `logread` has this, other logs have the host. */
const FACILITY_AND_LEVEL = /^[a-z]+\d?\.(?:emerg|alert|crit|err|error|warn|warning|notice|info|debug) /;
const HOST = /^([\w.:-]{0,252}\w) /;

/** Splits a line of RFC 3164 or 5424, or of their dialects. A missing year is the one that puts it closest to `near`. */
export function parseSyslogHeader(line: string, near: number): SyslogLine {
  const text = line.replace(/\s+/g, ' ').trim().replace(PRIORITY, '').trimStart();
  const structured = RFC_5424.exec(text);
  if (structured) {
    const [, time, host, program, message = ''] = structured;
    const body = program === '-' ? message : `${program.replace(/:$/, '')}: ${message}`;
    return { time: instant(time), host: host === '-' ? undefined : host, body };
  }
  const { rest, time, yearless, local } = takeTime(text, near);
  const host = time === undefined || FACILITY_AND_LEVEL.test(rest) ? undefined : HOST.exec(rest)?.[1];
  return { time, yearless, local, host, body: rest.slice(host ? host.length + 1 : 0).replace(FACILITY_AND_LEVEL, '') };
}

function takeTime(text: string, near: number): { rest: string } & Omit<SyslogLine, 'body'> {
  let match = ISO_TIME.exec(text);
  if (match) return { rest: text.slice(match[0].length), time: instant(match[1]), local: !hasOffset(match[1]) };
  match = MERAKI_TIME.exec(text);
  if (match) return { rest: text.slice(match[0].length), time: Number(match[1]) };
  const dated = text.replace(CISCO_LEAD, '');
  match = NAMED_MONTH.exec(dated);
  if (!match) return { rest: text };
  const [whole, month, day, yearBefore, clock, year = yearBefore] = match;
  const inYear = (candidate: number | string) => instant(`${month} ${day} ${candidate} ${clock}`);
  const time = year ? inYear(year) : closest(inYear, near);
  return { rest: dated.slice(whole.length), time, yearless: !year, local: !/ (?:UTC|GMT):/.test(whole) };
}

function instant(text: string): number | undefined {
  const time = parseDateTime(text);
  return typeof time === 'number' && !Number.isNaN(time) ? time : undefined;
}

const HALF_YEAR_SECONDS = 183 * 86_400;

function closest(inYear: (year: number) => number | undefined, near: number): number | undefined {
  const year = new Date(1000 * near).getUTCFullYear();
  const time = inYear(year);
  // 29 February is in the latest year that had one.
  if (time === undefined) return inYear(year - (year % 4));
  if (Math.abs(time - near) <= HALF_YEAR_SECONDS) return time;
  return inYear(time > near ? year - 1 : year + 1) ?? time;
}
