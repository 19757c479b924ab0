import type { RunSummary, SweepReport } from '../../replay/sweep/results.js';
import {
  type Figure,
  figureTables,
  marginText,
  nameColumns,
  seedsOf,
  sizeOf,
  sweptAxes,
  varies,
} from '../../report/figures.js';
import { type Column, count, printable, table } from './table.js';
import { traceLine } from './trace-text.js';

function heading(report: SweepReport): string {
  const { summaries, topology, mobility, requestTrace } = report;
  const [seeds, axes] = [seedsOf(report), sweptAxes(report)];
  const caches = [
    `${count(topology.caches)} in all, ${count(topology.edges)} at the edge`,
    !varies(summaries, sizeOf) && `${sizeOf(summaries[0])} each`,
    !varies(summaries, (row) => row.eviction) && summaries[0].eviction,
  ];
  const lines = [
    report.description,
    mobility && `Mobility  ${traceLine(mobility)}`,
    requestTrace
      ? `Requests  ${count(requestTrace.requests)} for ${count(requestTrace.objects)} objects`
      : `Workload  ${report.workload} (synthetic)`,
    `Caches    ${topology.name}: ${caches.filter(Boolean).join(', ')}`,
    `Run       ${report.mode}, ${seeds.length > 1 ? `means of ${seeds.length} seeds ± 95% confidence` : `seed ${report.seed}`}`,
    axes.length > 0 && `Sweep     ${axes.map(({ key }) => key).join(', ')}; the lines above describe the first setting`,
    ...report.notes.map((note) => `Note      ${note}`),
  ];
  return lines.flatMap((line) => (line ? [printable(line)] : [])).join('\n');
}

export function replayText(report: SweepReport): string {
  const { summaries } = report;
  const names: Column<RunSummary>[] = nameColumns(report).map((column) => ({
    ...column,
    left: column.title !== 'cache',
  }));
  if (summaries.some(({ seeds }) => seeds < seedsOf(report).length))
    names.push({ title: 'seeds', cell: ({ seeds }) => count(seeds) });
  const columnsOf = (figure: Figure): Column<RunSummary>[] => {
    const value = { title: figure.title, cell: (row: RunSummary) => figure.format(figure.of(row.mean)) };
    const margin = { title: '', cell: (row: RunSummary) => marginText(figure, row), left: true };
    return summaries.some(margin.cell) ? [value, margin] : [value];
  };
  const tables = figureTables(report).map(({ figures }) => table([...names, ...figures.flatMap(columnsOf)], summaries));
  return [heading(report), ...tables].join('\n\n');
}
