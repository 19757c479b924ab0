import type { Format } from '../format.js';
import type { SkipCounter } from '../input/faults.js';
import type { Source } from '../input/source.js';
import { TimeColumn } from '../input/time-column.js';
import type { RequestRows } from '../request-rows.js';

/** Time, YouTube's server, client, verb, video, content server. */
const ROW = /^\s*(\d+(?:\.\d+)?)\s+\S+\s+([\da-f.:]+)\s+[A-Z]+\s+(\S+)\s+\S+\s*$/;

export const umass: Format<'requests'> = {
  name: 'umass',
  kind: 'requests',
  summary: "the UMass Trace Repository's YouTube traces: time, server, client, verb, video, content server",
  recognise(source) {
    return source.isLike(umass.name, (line) => ROW.test(line))
      ? (skips, log) => readRows(source, skips, log.rows)
      : undefined;
  },
};

async function readRows(source: Source, skips: SkipCounter, rows: RequestRows): Promise<void> {
  const times = new TimeColumn(source);
  await source.eachFilledLine((text, line) => {
    const [, time, client, video] = ROW.exec(text) ?? [];
    const fault = time === undefined ? 'not the six fields of the UMass layout' : times.add(time, line);
    if (fault) return skips.skip(fault, line, text);
    // `&origin` and `&start` are the rest of the query, and the video is the same.
    const [id] = video.split('&');
    if (id !== '' && !id.includes('.')) return rows.add(id, client, 0, line);
    // These are many different videos, and would pass for one very popular one.
    skips.leaveOut('a host name stands in place of the video', line);
    rows.addUnused(line);
  });
  rows.endFile(source.file, times);
}
