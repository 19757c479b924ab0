import type { Format } from '../format.js';
import type { SkipCounter } from '../input/faults.js';
import type { Source } from '../input/source.js';
import type { RequestRows } from '../request-rows.js';
import { HttpRows } from './http-rows.js';

/** When the answer ended, how many milliseconds it took, client, result/status, bytes with headers, method, URL. */
const ROW = /^\s*(\d{9,10}(?:\.\d+)?)\s+(-?\d+)\s+(\S+)\s+[A-Z_]+\/(\d{3})\s+(\d+)\s+(\S+)\s+(\S+)\s+\S/;

export const squid: Format<'requests'> = {
  name: 'squid',
  kind: 'requests',
  summary: "Squid's native access log",
  recognise(source) {
    if (!source.isLike(squid.name, (line) => ROW.test(line))) return undefined;
    return (skips, log) => readLog(source, skips, log.rows);
  },
};

async function readLog(source: Source, skips: SkipCounter, rows: RequestRows): Promise<void> {
  const requests = new HttpRows(source, skips, rows, {});
  let stripped = 0;
  await source.eachFilledLine((text, line) => {
    const match = ROW.exec(text);
    if (!match) return skips.skip("not a line of Squid's native log", line, text);
    const [, end, elapsed, client, status, bytes, method, url] = match;
    if (status === '000') return skips.leaveOut('there was no answer', line);
    if (url.endsWith('?')) stripped++;
    const time = (Number(end) - Math.max(0, Number(elapsed)) / 1000).toFixed(3);
    requests.add({ time, client: client === '-' ? '' : client, method, url, status: +status, bytes: +bytes }, line);
  });
  const warning = `URLs logged without their query: ${stripped}; different objects count as one`;
  if (stripped > 0) source.findings.warn(source.file, `${warning} unless Squid has "strip_query_terms off"`);
  requests.finish();
}
