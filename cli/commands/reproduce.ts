import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { differenceOf, type Finding, type Study } from '../../reproduce/study.js';
import { ProgressBar } from '../output/progress.js';
import { type Column, printJson, table } from '../output/table.js';

interface ReproduceFlags {
  quick?: boolean;
  data?: string;
  json?: boolean;
}

const figure = (value: number) => String(Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
const withUnit = (text: string, { unit }: Finding) => (unit ? `${text}${unit === '%' ? '' : ' '}${unit}` : text);

function publishedText(finding: Finding): string {
  const { published } = finding;
  return typeof published === 'string' ? published : withUnit([published].flat().map(figure).join(' to '), finding);
}

function differenceText(finding: Finding): string {
  const difference = differenceOf(finding);
  return difference === undefined ? '' : `${difference > 0 ? '+' : ''}${Number(difference.toPrecision(2))}`;
}

const columns: Column<Finding>[] = [
  { title: '', cell: (finding) => finding.what, left: true },
  { title: 'published', cell: publishedText },
  { title: 'ours', cell: (finding) => withUnit(figure(finding.ours), finding) },
  { title: 'difference', cell: differenceText },
  { title: '', cell: (finding) => (finding.agrees ? 'agrees' : 'DIFFERS'), left: true },
];

function studiesNamed(names: string[], all: readonly Study[]): readonly Study[] {
  if (names.length === 0) return all;
  return names.map((name) => {
    const study = all.find((one) => one.name === name);
    if (study) return study;
    const advice = suggest(
      name,
      all.map((one) => one.name),
    );
    throw new InputError('ROAMCACHE_UNKNOWN_NAME', `unknown study ${JSON.stringify(name)}; ${advice}`);
  });
}

async function run(names: string[], { quick = false, data, json }: ReproduceFlags): Promise<void> {
  const studies = studiesNamed(names, (await import('../../reproduce/studies.js')).studies);
  if (data !== undefined && !statSync(data, { throwIfNoEntry: false })?.isDirectory())
    throw new InputError('ROAMCACHE_UNREADABLE_FILE', 'no such folder', { file: data });
  const results = [];
  for (const { name, summary, credit, run } of studies) {
    const bar = new ProgressBar();
    const onProgress = (share: number) => bar.update(share, name);
    const { findings, notes = [] } = await run({ quick, data, onProgress }).finally(() => bar.clear());
    const withDifferences = findings.map((finding) => ({ ...finding, difference: differenceOf(finding) }));
    results.push({ name, summary, credit, findings: withDifferences, notes });
    if (json) continue;
    const causes = new Set(findings.flatMap((finding) => (finding.agrees ? [] : (finding.note ?? []))));
    const agreeing = findings.filter((finding) => finding.agrees).length;
    const ending = [
      `${agreeing} of ${findings.length} agree.`,
      ...[...notes, ...causes].map((note) => `Note: ${note}`),
    ];
    console.log(`${name}: ${summary} (${credit})\n\n${table(columns, findings)}\n\n${ending.join('\n')}\n`);
  }
  if (json) printJson({ quick, studies: results });
}

export function addReproduceCommand(program: Command): void {
  program
    .command('reproduce')
    .description("run the papers' scenarios, and print their results beside ours")
    .argument('[name...]', 'studies, as "roamcache list" names them (default: all)')
    .option('--quick', 'fewer settings and shorter runs')
    .option('--data <folder>', 'the public data sets, for the studies that use real graphs')
    .option('--json', 'print one JSON document')
    .action(run);
}
