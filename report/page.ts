import { basename } from 'node:path';
import { formatBytes } from '../common/quantities.js';
import { strategies } from '../placement/strategies.js';
import type { CheckedScenario } from '../replay/scenario.js';
import { type SweepReport, skippedRowsOf } from '../replay/sweep/results.js';
import type { TraceSummary } from '../traces/summary.js';
import { drawChart } from './chart.js';
import { Curves, type Exhibit } from './curves.js';
import type { ExtraRuns } from './extra-runs.js';
import {
  counted,
  figureTables,
  isMobile,
  runText,
  seedsOf,
  settingsText,
  sizeOf,
  sweptAxes,
  whole,
} from './figures.js';
import { findings, keyFigures } from './findings.js';
import { drawGraph } from './graph.js';
import { type Content, type Markup, markup, saveLink } from './markup.js';
import { baseName, firstSetting, isBound, leadOf, ranked } from './rows.js';
import { STYLE } from './style.js';
import {
  buildingsTable,
  comparisonTables,
  extraRunsTable,
  failuresTable,
  filesTable,
  type ReadFile,
  worstTable,
} from './tables.js';

export interface PageContent {
  report: SweepReport;
  extra: ExtraRuns;
  files: ReadFile[];
  /** The first setting, with its defaults filled in. */
  settings: CheckedScenario;
  command: string;
  /** As JSON, where it came from a file that the reader will not have. */
  scenario?: string;
  version: string;
}

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

const figure = (name: string, svg: Markup, caption: string) =>
  markup`<figure id="${name}"><div class="scroll">${svg}</div>
<figcaption class="bar"><span>${caption}</span>${saveLink(name, 'svg', svg.text)}</figcaption></figure>`;

const charts = (exhibits: Exhibit[]) =>
  exhibits.map(({ name, chart, caption }) => figure(name, drawChart(chart), caption));

const facts = (entries: [string, Content][], kind = 'facts') =>
  markup`<dl class="${kind}">${entries.map(([term, text]) => text && markup`<dt>${term}</dt><dd>${text}</dd>`)}</dl>`;

const listed = (values: readonly (string | number)[]) =>
  values.length > 12
    ? `${values.slice(0, 10).join(', ')}, … ${values.at(-1)} (${whole(values.length)} in all)`
    : values.join(', ');

function periodText({ start, end, wallClock }: TraceSummary): string {
  const length = end - start < 7200 ? counted((end - start) / 60, 'minute') : counted((end - start) / 3600, 'hour');
  const dateOf = (seconds: number) => new Date(1000 * seconds).toISOString().slice(0, 16).replace('T', ' ');
  return wallClock ? `${length}, from ${dateOf(start)} to ${dateOf(end)} UTC` : length;
}

function cautions({ synthetic, failures, results, workload }: SweepReport): Content {
  const made = synthetic.map((input) =>
    input === 'mobility' ? "the clients' movements" : `the requests (workload ${baseName(workload)})`,
  );
  return [
    made.length > 0 &&
      markup`<p class="caution"><b>Synthetic input:</b> ${made.join(' and ')} were generated, not recorded.</p>`,
    failures.length > 0 &&
      markup`<p class="caution failed"><b>${whole(failures.length)} of ${counted(failures.length + results.length, 'run')} failed</b> and ${failures.length === 1 ? 'is' : 'are'} left out of every figure. <a href="#failures">See why.</a></p>`,
  ];
}

function result({ report, extra }: PageContent): Content {
  const lead = leadOf(report);
  const choices = firstSetting(report).filter((row) => !isBound(row)).length;
  const setting = settingsText(lead.settings).join(', ');
  const cards = keyFigures(report).map(
    ({ value, margin, label }) =>
      markup`<div><b>${value}</b>${margin && markup`<small>${margin}</small>`}${label}</div>`,
  );
  return markup`<p class="aside">${choices > 1 && `The ${isMobile(report) ? 'most seamless' : 'highest hit ratio'} of ${choices} choices: `}<b>${lead.strategy}</b>, with caches of ${sizeOf(lead)} that evict by ${lead.eviction}.${setting && ` Words and charts hold the swept keys at ${setting}, unless they say otherwise.`}</p>
<div class="cards">${cards}</div>${findings(report, extra).map((text) => markup`<p>${text}</p>`)}`;
}

function comparison(report: SweepReport): Content {
  const seeds = seedsOf(report).length;
  const remarks = [
    report.summaries.length > 1 && 'The bold row is the one described above.',
    seeds > 1
      ? `Figures are means over ${seeds} seeds, ± half the 95% confidence interval (Student's t) where it is large enough to show.`
      : 'Each figure is from one seed; --repeat gives confidence intervals.',
    report.summaries.some(isBound) && 'A bound knows the future, and cannot be deployed.',
  ];
  return [comparisonTables(report), markup`<p class="aside">${remarks.filter(Boolean).join(' ')}</p>`];
}

function curves({ report, extra }: PageContent, chosen: Curves): Content {
  const rows = [...extra.budgets, ...extra.sizes];
  const [were, they] = rows.length === 1 ? ['was', 'It is'] : ['were', 'They are'];
  return [
    charts([...chosen.tradeOff(), ...chosen.bySize(), ...chosen.sweeps()]),
    rows.length > 0 && [
      extraRunsTable(report, rows),
      markup`<p class="aside">The runs asked for made no curve, so ${counted(rows.length, 'extra run')} ${were} played, with seed ${String(report.seed)}. ${they} drawn hollow${seedsOf(report).length > 1 && ', and unlike the solid points are not means'}. --no-extra-runs skips them.</p>`,
    ],
    extra.problems.map((problem) => markup`<p class="caution">An extra run could not be played: ${problem}</p>`),
  ];
}

function neighbours(report: SweepReport): Content {
  const row = [leadOf(report), ...ranked(report, firstSetting(report))].find(({ flows }) => flows?.links.length);
  if (!row?.flows) return false;
  const { svg, caption } = drawGraph(row.flows);
  return markup`<p>Where clients moved, and where handovers were most often <i>cold</i>: the new edge did not yet hold what the client needed next. This is one run: ${runText(row)}, seed ${String(report.seed)}.</p>
${figure('neighbour-graph', svg, caption)}${worstTable(row.flows)}${buildingsTable(row.flows)}`;
}

function linkText({ delay, bandwidth }: { delay: number; bandwidth: number }): string {
  const rate = Number.isFinite(bandwidth) ? formatBytes(bandwidth).replace(/B$/, 'bit/s') : 'unlimited';
  return `${Number((1000 * delay).toPrecision(6))} ms, ${rate}`;
}

/** What the delays and byte counts rest on, though no trace gave it. */
function assumptions(report: SweepReport, { links, outage, objectSize }: CheckedScenario): string[] {
  return [
    `client to edge: ${linkText(links.access)}; gateway to origin: ${linkText(links.origin)}`,
    isMobile(report)
      ? `a handover cuts the data path for ${whole(1000 * outage)} ms`
      : `an object whose size nothing else gives is ${formatBytes(objectSize)}`,
    ...report.notes,
  ];
}

function input({ report, files, settings }: PageContent): Content {
  const { mobility, requestTrace, topology } = report;
  const skipped = skippedRowsOf(report);
  const lines = (texts: string[]) => texts.length > 0 && texts.map((text) => markup`<div>${text}</div>`);
  return [
    facts([
      [
        'Mobility',
        mobility &&
          `${counted(mobility.events, 'event')} of ${counted(mobility.clients, 'client')} (${mobility.format}${mobility.synthetic ? ', synthetic' : ''}); at most ${whole(mobility.peakClients)} present at once`,
      ],
      ['Period', mobility && periodText(mobility)],
      [
        'Access points',
        mobility &&
          `${whole(mobility.accessPoints)}, of which ${whole(mobility.positioned)} have a position; ${counted(mobility.handovers, 'handover')} between them`,
      ],
      [
        'Requests',
        requestTrace
          ? `${whole(requestTrace.requests)} for ${counted(requestTrace.objects, 'object')} (${requestTrace.format})`
          : `${report.workload} (synthetic)`,
      ],
      [
        'Network',
        `${topology.name}: ${counted(topology.caches, 'cache')}, ${whole(topology.edges)} at the edge; ${report.mode} mode`,
      ],
      ['Swept', lines(sweptAxes(report).map(({ key, values }) => `${key}: ${listed(values)}`))],
      [
        'Skipped',
        lines(
          skipped.map(
            ({ count, reason, examples }) =>
              `${counted(count, 'row')}: ${reason} (${examples.map((place) => basename(place)).join(', ')})`,
          ),
        ),
      ],
      ['Warnings', lines(report.warnings)],
      ['Assumed', lines(assumptions(report, settings))],
    ]),
    report.axes.length > 0 &&
      markup`<p class="aside">The counts are those of the first setting and seed; skipped rows and warnings are those of all.</p>`,
    files.length > 0 && filesTable(files),
  ];
}

function reproduction({ report, command, scenario, version }: PageContent): Content {
  const seeds = seedsOf(report);
  return markup`<pre id="command">${command}</pre>
${facts([
  ['Version', `roamcache ${version}`],
  [seeds.length > 1 ? 'Seeds' : 'Seed', listed(seeds)],
])}
${scenario && markup`<p>The scenario, with the flags applied:</p><pre id="scenario">${scenario}</pre>`}`;
}

function terms(report: SweepReport): Content {
  const figures = new Set(figureTables(report).flatMap(({ figures }) => figures));
  const edge = 'The cache nearest a client. It serves one access point, or a group of them.';
  const played = new Set(report.summaries.map(({ strategy }) => baseName(strategy)));
  const policies = strategies.describe().filter(({ name }) => played.has(name));
  return [
    markup`<h3>Strategies</h3>`,
    facts(
      policies.map(({ name, summary, credit }) => [name, `${summary}${credit ? `; ${credit}` : ''}`]),
      'terms',
    ),
    markup`<h3>Figures</h3>`,
    facts([['edge', edge], ...[...figures].map(({ title, meaning }): [string, string] => [title, meaning])], 'terms'),
  ];
}

/** One file that loads nothing and runs no script. The same content gives the same bytes. */
export function renderPage(content: PageContent): string {
  const { report } = content;
  const chosen = new Curves(report, content.extra);
  const all: [id: string, title: string, body: Content][] = [
    ['result', 'Result', result(content)],
    ['comparison', 'Comparison', comparison(report)],
    ['failures', 'Failures', report.failures.length > 0 && failuresTable(report.failures)],
    ['curves', 'Gain and cost', curves(content, chosen)],
    ['delay', 'Delay', charts(chosen.delays())],
    ['neighbours', 'Neighbours', neighbours(report)],
    ['input', 'What was read', input(content)],
    ['reproduce', 'To reproduce', reproduction(content)],
    ['terms', 'Terms', terms(report)],
  ];
  const sections = all.filter(([, , body]) => body);
  const title = isMobile(report) ? 'What edge caches do for clients on the move' : 'What the caches save';
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${report.description || title} · roamcache</title><style>${STYLE}</style></head>
<body><header><p class="brand">roamcache replay report</p><h1>${title}</h1>
${report.description && markup`<p>${report.description}</p>`}
<p class="aside">A simulation of ${counted(report.topology.caches, 'cache')}${report.mobility && ` and ${counted(report.mobility.clients, 'client')} over ${periodText(report.mobility)}`}.</p>
${cautions(report)}
<nav aria-label="Sections">${sections.map(([id, heading]) => markup`<a href="#${id}">${heading}</a>`)}</nav></header>
<main>${sections.map(([id, heading, body]) => markup`<section id="${id}"><h2>${heading}</h2>${body}</section>\n`)}</main></body></html>
`.text;
}
