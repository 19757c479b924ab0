import { detect } from './detect.js';
import { badFile, SkipCounter } from './input/faults.js';
import { listFiles } from './input/files.js';
import type { InputHints } from './input/hints.js';
import { Source } from './input/source.js';
import type { SkippedRows } from './mobility-trace.js';
import { RequestLog } from './request-log.js';
import type { RequestTrace } from './request-trace.js';

/** Reads files or folders of one request format as one trace, one file after another. */
export async function readRequests(paths: string[], _hints: InputHints = {}): Promise<RequestTrace> {
  const log = new RequestLog();
  const skipped: SkippedRows[] = [];
  let format = '';
  for (const { path } of await listFiles(paths)) {
    await Source.use(path, async (source) => {
      const { name, read } = await detect(source, ['requests']);
      format ||= name;
      if (name !== format) throw badFile(`is ${name}, but the files before it are ${format}`, path);
      const skips = new SkipCounter(path, skipped);
      const before = log.count;
      await read(skips, log);
      skips.refuseIfMostlySkipped(log.count - before);
    });
  }
  if (log.count === 0) throw badFile('there are no requests', paths[0]);
  return { ...log.columns(), skipped, format };
}
