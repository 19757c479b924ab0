import { type ColumnChoice, parseColumnChoice } from './column-choice.js';
import type { Role } from './columns.js';
import type { InputHints } from './hints.js';
import { parseTimeFormat, type TimeFormat } from './time-format.js';
import { Zone } from './zone.js';

/** The user's hints, checked and ready for the readers. */
export interface Settings {
  /** Names of formats; each holds for files of its own kind. */
  formats?: string[];
  columns?: ColumnChoice;
  apsColumns?: ColumnChoice;
  requestColumns?: ColumnChoice;
  timeFormat?: TimeFormat;
  requestTimeFormat?: TimeFormat;
  zone?: Zone;
}

/** `mobility` tells that the same hints also describe a mobility trace. */
export async function settingsOf(hints: InputHints & { mobility?: unknown }): Promise<Settings> {
  const columns = parseColumnChoice('--columns', hints.columns);
  const names = (...roles: Role[]) => columns?.entries.some(({ role }) => roles.includes(role));
  const namesObject = names('object');
  const couldBeRequests = !hints.mobility && !names('ap', 'x', 'latitude');
  const timeFormat = await parseTimeFormat('--time-format', hints.timeFormat);
  return {
    formats: hints.format?.split(',').map((name) => name.trim().toLowerCase()),
    columns: namesObject ? undefined : columns,
    apsColumns: parseColumnChoice('--aps-columns', hints.apsColumns),
    requestColumns:
      parseColumnChoice('--request-columns', hints.requestColumns) ??
      (namesObject || couldBeRequests ? columns : undefined),
    timeFormat,
    requestTimeFormat: (await parseTimeFormat('--request-time-format', hints.requestTimeFormat)) ?? timeFormat,
    zone: hints.timezone === undefined ? undefined : await Zone.named(hints.timezone),
  };
}
