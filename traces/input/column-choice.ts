import { badOption } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { type Columns, columnAt, ROLES, type Role, recogniseColumns } from './columns.js';
import { quote } from './faults.js';

const MAX_COLUMNS = 1000;

/** Which column plays which role, as the user says. */
export interface ColumnChoice {
  flag: string;
  /** A column is its name in the header, or its index. */
  entries: { role: Role; column: string | number }[];
}

/** Reads `time=Seen,ap=3`, or the roles in the order of the columns: `time,-,client,ap`. */
export function parseColumnChoice(flag: string, text: string | undefined): ColumnChoice | undefined {
  if (text === undefined) return undefined;
  const entries = text.split(',').flatMap((part, position) => {
    const [word, ...rest] = part.split('=').map((side) => side.trim());
    if (rest.length === 0 && /^[-_]?$/.test(word)) return [];
    const role = ROLES.find((known) => known === word) ?? (Object.keys(recogniseColumns([word]))[0] as Role);
    if (!role) throw badOption(`${flag}: ${quote(word)} is no role of a column; ${suggest(word, ROLES)}`);
    const name = rest.length === 0 ? String(position + 1) : rest.join('=');
    const column = /^\d*$/.test(name) ? Number(name) - 1 : name;
    if (typeof column === 'number' && !(column >= 0 && column < MAX_COLUMNS)) {
      throw badOption(`${flag}: ${role} needs a column's name, or its number from 1 to ${MAX_COLUMNS}`);
    }
    return [{ role, column }];
  });
  const twice = entries.find(({ role }, index) => entries.findIndex((other) => other.role === role) < index);
  if (twice) throw badOption(`${flag} gives ${twice.role} twice`);
  if (entries.length === 0) throw badOption(`${flag} names no column; write it as time=Seen,client=Device,ap=3`);
  return { flag, entries };
}

export const isByNumber = ({ entries }: ColumnChoice) => entries.every(({ column }) => typeof column === 'number');

const folded = (name: string) => name.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();

/** The chosen columns, and the others by their usual names. None if the header lacks a chosen one. */
export function columnsIn(header: readonly string[], choice: ColumnChoice | undefined): Columns {
  if (!choice) return recogniseColumns(header);
  const names = header.map(folded);
  const indexes = choice.entries.map(({ column }) =>
    typeof column === 'number' ? column : names.indexOf(folded(column)),
  );
  if (indexes.some((index) => index < 0 || index >= header.length)) return {};
  const columns = recogniseColumns(header.map((name, index) => (indexes.includes(index) ? '' : name)));
  for (const [i, { role }] of choice.entries.entries()) columns[role] = columnAt(indexes[i], header[indexes[i]]);
  return columns;
}
