import { basename } from 'node:path';
import type { Format, WifiLog } from '../format.js';
import type { SkipCounter } from '../input/faults.js';
import type { Source } from '../input/source.js';
import { settleLocalTimes } from '../input/zone.js';
import { Aliases } from '../wifi/aliases.js';
import { alignClocks } from '../wifi/align-clocks.js';
import { readSyslog } from '../wifi/syslog.js';
import { parseSyslogHeader } from '../wifi/syslog-header.js';
import type { WifiEvent } from '../wifi/wifi-event.js';
import { LogCollector } from './wifi-logs.js';

const DAY = 86_400;
/** With this, the first line falls in the year that ends two or three days after the file was last written. */
const FIRST_LINE_AGE = 180 * DAY;
/** A line further than this from the one before has a clock that was never set, and does not move the year on. */
const LONGEST_SILENCE = 90 * DAY;
const PROGRAM = /^[a-z][\w./-]*(?:\[\d+\])?: /i;
const ROTATED_LOG = /(?:\.(?:log|txt|syslog))?(?:\.\d{1,2}|-\d{8})?(?:\.gz)?$/i;

export const syslog: Format<'mobility'> = {
  name: 'syslog',
  kind: 'mobility',
  summary: 'the log of hostapd, OpenWrt, UniFi, Aruba, Cisco 9800 or Meraki',
  recognise(source) {
    const context = { time: 0, sender: '', aliases: new Aliases() };
    const lines = source.sample.filter((text) => text.trim() !== '').map((text) => parseSyslogHeader(text, 0));
    const hasWifi = lines.map((line) => readSyslog(line, context)).some(({ events, problem }) => events[0] ?? problem);
    // A general log can go on for a long time before its first association.
    const logged = lines.filter(({ time, body }) => time !== undefined && PROGRAM.test(body));
    return hasWifi || source.isNamed(syslog.name) || 2 * logged.length > lines.length
      ? (skips, aliases) => readLog(source, skips, aliases)
      : undefined;
  },
};

async function readLog(source: Source, skips: SkipCounter, aliases: Aliases): Promise<WifiLog> {
  const log = new LogCollector(skips);
  // `logread` names no host, so the file is named after its access point.
  const name = basename(source.file);
  const sender = /^[\d.]+$/.test(name) ? name : name.replace(ROTATED_LOG, '') || name;
  const firstNear = source.bytes.modified - FIRST_LINE_AGE;
  let near: number | undefined;
  const isLocal: boolean[] = [];
  await source.eachLine((text, number) => {
    const line = parseSyslogHeader(text, near ?? firstNear);
    const { time, yearless } = line;
    if (time !== undefined && yearless && Math.abs(time - (near ?? time)) < LONGEST_SILENCE) near = time;
    const reading = readSyslog(line, { time: time ?? 0, sender, aliases });
    if (time !== undefined || reading.problem) log.add(reading, number, text);
    else if (reading.events.length > 0)
      skips.skip('the line does not start with a time in a syslog layout', number, text);
    while (isLocal.length < log.events.length) isLocal.push(line.local === true);
  });
  if (near !== undefined) source.findings.detect('year', 'not logged, so taken from when the file was last written');
  if (isLocal.includes(true)) convertLocalTimes(log.events, isLocal, source);
  alignClocks(log.events);
  // A file does not say when a line arrived, so there is nothing more to learn of the senders' clocks.
  for (const event of log.events) event.stamp = undefined;
  return { type: 'wifi-log', events: log.events };
}

function convertLocalTimes(events: WifiEvent[], isLocal: boolean[], source: Source): void {
  const times = Float64Array.from(events, ({ time }) => time);
  settleLocalTimes(times, (row) => isLocal[row], source);
  for (const [row, event] of events.entries()) event.time = times[row];
}
