import type { Logger } from 'pino';
import { Aliases } from '../../traces/wifi/aliases.js';
import { watchLeaseFile } from './lease-file.js';
import { startRadius } from './radius.js';
import type { SourceSettings } from './settings.js';
import { type EventSink, type RunningSource, SOURCE_LIMITS, type SourceContext, type SourceStatus } from './source.js';
import { startSyslog } from './syslog.js';

export type { SourceStatus };

export interface SourceOptions {
  /** Seconds since 1970. */
  now(): number;
  logger: Logger;
  limits?: Partial<typeof SOURCE_LIMITS>;
}

export interface Sources {
  status(): SourceStatus[];
  /** Stops listening, and waits for what was already taken to be stored. */
  close(): Promise<void>;
}

/** Starts every source that `settings` names. If one cannot start, none is left running. */
export async function startSources(
  settings: SourceSettings,
  sink: EventSink,
  options: SourceOptions,
): Promise<Sources> {
  const { now, logger } = options;
  const limits = { ...SOURCE_LIMITS, ...options.limits };
  const context: SourceContext = { sink, aliases: new Aliases(settings.aliases), limits, logger, now };
  const running: RunningSource[] = [];
  let closing: Promise<unknown> | undefined;
  const close = async () => {
    closing ??= Promise.all(running.map((source) => source.close()));
    await closing;
  };
  try {
    if (settings.radius) running.push(await startRadius(settings.radius, context));
    if (settings.syslog) running.push(await startSyslog(settings.syslog, context));
    for (const { file } of settings.leases ?? []) running.push(await watchLeaseFile(file, context));
  } catch (error) {
    await close();
    throw error;
  }
  const status = () => running.map((source) => source.status());
  for (const { name, address } of status()) logger.info({ source: name, address }, 'source started');
  return { status, close };
}
