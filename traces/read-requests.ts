import { detect } from './detect.js';
import type { Recognised } from './format.js';
import { badFile, SkipCounter } from './input/faults.js';
import { Findings } from './input/findings.js';
import type { InputHints } from './input/hints.js';
import { settingsOf } from './input/settings.js';
import { Source } from './input/source.js';
import { RequestLog } from './request-log.js';
import type { RequestTrace } from './request-trace.js';

/** Gathers the requests of files in one format, one by one. */
export class RequestReader {
  private readonly log = new RequestLog();
  private format = '';

  constructor(private readonly findings: Findings) {}

  async add({ file }: Source, { name, read }: Recognised<'requests'>): Promise<void> {
    this.format ||= name;
    if (name !== this.format) throw badFile(`is ${name}, but the files before it are ${this.format}`, file);
    const skips = new SkipCounter(file, this.findings.skipped);
    const before = this.log.count;
    await read(skips, this.log);
    skips.refuseIfMostlySkipped(this.log.count - before);
  }

  finish(path: string): RequestTrace {
    const { log, findings, format } = this;
    if (log.count === 0) throw badFile(`there are no requests${findings.whyNothing}`, path);
    const columns = log.columns(findings);
    const { skipped, warnings, detected, assumesUtc } = findings;
    return Object.assign(columns, { skipped, warnings, detected, assumesUtc, format });
  }
}

/** Reads files or folders of one request format as one trace. */
export async function readRequests(paths: string[], hints: InputHints = {}): Promise<RequestTrace> {
  const findings = new Findings();
  const reader = new RequestReader(findings);
  await Source.each(paths, await settingsOf(hints), findings, async (source) =>
    reader.add(source, await detect(source, ['requests'])),
  );
  return reader.finish(paths[0]);
}
