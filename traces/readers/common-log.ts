import type { Format } from '../format.js';
import type { SkipCounter } from '../input/faults.js';
import type { Source } from '../input/source.js';
import type { RequestRows } from '../request-rows.js';
import { HttpRows, splitRequestLine } from './http-rows.js';

/**
 * Apache's `vhost_combined` starts with `host:port`. Then come the client, the identity, the user (who can have spaces
 * in the name), the time, the request, the status and the size. What follows does not matter.
 */
const ROW =
  /^\s*(?:([^\s:]+):\d+\s+(?=\S+\s+\S+\s+[^\s[]))?(\S+)\s[^["]{1,512}\[([^\]]{10,40})\]\s+"((?:[^"\\]|\\.)*)"\s+(\d{3})\s+(\d+|-)(?:\s|$)/;

export const commonLog: Format<'requests'> = {
  name: 'common-log',
  kind: 'requests',
  summary: 'the common or combined access log of nginx, Apache and others',
  recognise(source) {
    if (!source.isLike(commonLog.name, (line) => ROW.test(line))) return undefined;
    return (skips, log) => readLog(source, skips, log.rows);
  },
};

async function readLog(source: Source, skips: SkipCounter, rows: RequestRows): Promise<void> {
  const requests = new HttpRows(source, skips, rows, {});
  await source.eachFilledLine((text, line) => {
    const match = ROW.exec(text);
    if (!match) return skips.skip('not a line of the common log format', line, text);
    const [, host = '', client, time, request, status, size] = match;
    const { method, url } = splitRequestLine(request) ?? {};
    if (!method) return skips.leaveOut('the client sent no HTTP request', line);
    const bytes = Number(size) || 0;
    requests.add({ time, client: client === '-' ? '' : client, method, url: host + url, status: +status, bytes }, line);
  });
  requests.finish();
}
