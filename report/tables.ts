import { csv } from '../common/csv.js';
import { ratio } from '../common/quantities.js';
import type { Flow, Flows } from '../replay/sweep/flows.js';
import type { FailedRun, SweepReport } from '../replay/sweep/results.js';
import {
  failuresByCause,
  figureTables,
  groupBy,
  marginText,
  nameColumns,
  seedsOf,
  share,
  sizeOf,
  whole,
  withoutQuantiles,
} from './figures.js';
import { byColdness, coldOf, WORST_SHOWN, worstServed } from './graph.js';
import { type Content, type Markup, markup, saveLink } from './markup.js';
import { isBound, leadOf, mainFigure, type Row } from './rows.js';

const MOST_ROWS = 200;

interface Column<Entry> {
  title: string;
  cell(entry: Entry, place: number): Content;
  isText?: boolean;
}

function table<Entry>(
  title: string,
  columns: Column<Entry>[],
  entries: readonly Entry[],
  saves: Content,
  marked?: Entry,
): Markup {
  const kind = ({ isText }: Column<Entry>) => (isText ? 'text' : 'number');
  const row = (entry: Entry, place: number) =>
    markup`<tr${entry === marked && markup` class="lead"`}>${columns.map((column) => markup`<td class="${kind(column)}">${column.cell(entry, place)}</td>`)}</tr>\n`;
  return markup`<div class="bar"><h3>${title}</h3>${saves}</div>
<div class="scroll" role="region" aria-label="${title}" tabindex="0"><table>
<thead><tr>${columns.map((column) => markup`<th scope="col" class="${kind(column)}">${column.title}</th>`)}</tr></thead>
<tbody>${entries.slice(0, MOST_ROWS).map(row)}</tbody></table></div>
${entries.length > MOST_ROWS && markup`<p class="aside">The first ${MOST_ROWS} of ${whole(entries.length)} rows; the CSV has all.</p>`}`;
}

/** Unrounded, with each mean beside its margin. */
function rowsCsv(report: SweepReport, rows: readonly Row[]): string {
  const records = rows.map(({ settings, mean, margin, flows, isExtra, ...names }) => ({
    settings,
    ...names,
    ...mean,
    margin,
  }));
  return csv(withoutQuantiles(records).map((record) => ({ ...record, synthetic: report.synthetic.join(' ') })));
}

export function comparisonTables(report: SweepReport): Markup[] {
  const { summaries } = report;
  const best = mainFigure(report).of;
  const names: Column<Row>[] = nameColumns(report).map(({ title, cell }) => ({
    title,
    isText: title !== 'cache',
    cell: (row) => [cell(row), title === 'strategy' && isBound(row) && markup` <span class="tag">bound</span>`],
  }));
  if (summaries.some(({ seeds }) => seeds < seedsOf(report).length))
    names.push({ title: 'seeds', cell: (row) => row.seeds });
  const save = saveLink('comparison', 'csv', rowsCsv(report, summaries));
  return figureTables(report).map(({ title, figures }, place) => {
    const columns = figures.map(
      (figure): Column<Row> => ({
        title: figure.title,
        cell: (row) => [
          figure.format(figure.of(row.mean)),
          marginText(figure, row) && markup`<small>${marginText(figure, row)}</small>`,
          figure.of === best && markup`<span class="meter"><span style="width:${100 * best(row.mean)}%"></span></span>`,
        ],
      }),
    );
    return table(
      title,
      [...names, ...columns],
      summaries,
      place === 0 && save,
      summaries.length > 1 ? leadOf(report) : undefined,
    );
  });
}

export function extraRunsTable(report: SweepReport, rows: readonly Row[]): Markup {
  const titles = ['seamless', 'overhead', 'first delay', 'hit ratio', 'from origin', 'mean delay'];
  const figures = figureTables(report)
    .flatMap(({ figures }) => figures)
    .filter(({ title }) => titles.includes(title));
  const columns: Column<Row>[] = [
    { title: 'strategy', cell: (row) => row.strategy, isText: true },
    { title: 'eviction', cell: (row) => row.eviction, isText: true },
    { title: 'cache', cell: sizeOf },
    ...figures.map(({ title, of, format }) => ({ title, cell: (row: Row) => format(of(row.mean)) })),
  ];
  return table('Extra runs', columns, rows, saveLink('extra-runs', 'csv', rowsCsv(report, rows)));
}

const coldColumns = (allCold: number): Column<{ handovers: number; cold: number }>[] => [
  { title: 'handovers', cell: ({ handovers }) => whole(handovers) },
  { title: 'cold', cell: ({ cold }) => whole(cold) },
  { title: 'seamless', cell: ({ handovers, cold }) => share(ratio(handovers - cold, handovers)) },
  { title: 'of all cold', cell: ({ cold }) => share(ratio(cold, allCold)) },
];

export function worstTable(flows: Flows): Markup {
  const recordOf = (flow: Flow) => ({
    from: flows.places[flow.from].name,
    to: flows.places[flow.to].name,
    handovers: flow.streaming,
    cold: coldOf(flow),
  });
  const records = byColdness(flows.links).map(recordOf);
  const allCold = records.reduce((sum, { cold }) => sum + cold, 0);
  const columns: Column<(typeof records)[number]>[] = [
    { title: 'rank', cell: (_, place) => markup`<span class="rank">${place + 1}</span>`, isText: true },
    { title: 'from', cell: ({ from }) => from, isText: true },
    { title: 'to', cell: ({ to }) => to, isText: true },
    ...coldColumns(allCold),
  ];
  const save = saveLink('handovers', 'csv', csv(records));
  if (allCold > 0) return table('Worst-served handovers', columns, worstServed(flows).map(recordOf), save);
  if (records.every(({ handovers }) => handovers === 0))
    return markup`<p>No client that moved was playing a stream.</p>`;
  return markup`<div class="bar"><p>Every handover of a streaming client was seamless.</p>${save}</div>`;
}

/** On a large site no one pair of edges counts for much, but a building does. */
export function buildingsTable({ places, links }: Flows): Content {
  const arrivals = groupBy(links, ({ to }) => places[to].group ?? places[to].name);
  const records = [...arrivals]
    .map(([building, flows]) => {
      const total = (of: (flow: Flow) => number) => flows.reduce((sum, flow) => sum + of(flow), 0);
      return { building, handovers: total(({ streaming }) => streaming), cold: total(coldOf) };
    })
    .sort((a, b) => b.cold - a.cold);
  const allCold = records.reduce((sum, { cold }) => sum + cold, 0);
  if (records.length < 2 || 2 * records.length > places.length || allCold === 0) return false;
  const columns: Column<(typeof records)[number]>[] = [
    { title: 'arriving in', cell: ({ building }) => building, isText: true },
    ...coldColumns(allCold),
  ];
  const worst = records.filter(({ cold }) => cold > 0).slice(0, WORST_SHOWN);
  return table('Worst-served buildings', columns, worst, saveLink('buildings', 'csv', csv(records)));
}

export function failuresTable(failures: readonly FailedRun[]): Markup {
  const causes = failuresByCause(failures);
  const columns: Column<(typeof causes)[number]>[] = [
    { title: 'runs', cell: ({ runs }) => runs, isText: true },
    { title: 'cause', cell: ({ cause }) => cause, isText: true },
  ];
  return table('Runs that failed', columns, causes, saveLink('failures', 'csv', csv(failures)));
}

export interface ReadFile {
  file: string;
  bytes: number;
  /** Unknown for a pipe. */
  sha256?: string;
}

export function filesTable(files: readonly ReadFile[]): Markup {
  const columns: Column<ReadFile>[] = [
    { title: 'file', cell: ({ file }) => file, isText: true },
    { title: 'bytes', cell: ({ bytes, sha256 }) => sha256 && whole(bytes) },
    {
      title: 'SHA-256 begins',
      cell: ({ sha256 }) => (sha256 ? markup`<code>${sha256.slice(0, 16)}</code>` : 'a pipe'),
    },
  ];
  return table('Files', columns, files, saveLink('files', 'csv', csv(files)));
}
