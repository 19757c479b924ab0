import { formatBytes } from '../common/quantities.js';
import type { SweepReport } from '../replay/sweep/results.js';
import { alongAxis } from './curves.js';
import { type ExtraRuns, NO_EXTRA_RUNS } from './extra-runs.js';
import {
  counted,
  type Figure,
  firstDelay,
  hitRatio,
  isMobile,
  marginText,
  meanDelay,
  originBytes,
  overhead,
  seamless,
  seedsOf,
  share,
  sizeOf,
  sweptAxes,
  whole,
} from './figures.js';
import { firstSetting, isBound, isSameCache, leadOf, mainFigure, namer, type Row, ranked } from './rows.js';

const valueText = (figure: Figure, row: Row) => figure.format(figure.of(row.mean));

const withMargin = (figure: Figure, row: Row) => {
  const margin = marginText(figure, row);
  return `${valueText(figure, row)}${margin && ` (${margin})`}`;
};

/** A gain in handovers is never told without its overhead. */
const score = (figure: Figure, row: Row) =>
  figure === seamless
    ? `${valueText(figure, row)} seamless at an overhead of ${row.mean.overhead.toFixed(2)}`
    : `a hit ratio of ${valueText(figure, row)}`;

function handoverSentences(lead: Row, name: (row: Row) => string, peers: Row[]): string[] {
  const { mean } = lead;
  const cost =
    mean.prefetchBytes > 0
      ? `For that it prefetched ${mean.overhead.toFixed(2)} bytes for each byte delivered, ${formatBytes(mean.prefetchBytes)} in all.`
      : 'It prefetched nothing.';
  const sentences = [
    `With ${name(lead)}, ${withMargin(seamless, lead)} of ${counted(mean.streamingHandovers, 'handover')} were seamless: the new edge already held what the client needed next. ${cost}`,
  ];
  const plain = peers.find((row) => row.mean.prefetchBytes === 0 && row.eviction === lead.eviction);
  if (plain && mean.prefetchBytes > 0) {
    const against = (figure: Figure) => {
      const [without, having] = [valueText(figure, plain), valueText(figure, lead)];
      return without === having ? `the same ${without}` : `${without} rather than ${having}`;
    };
    const stalls =
      mean.stalls + plain.mean.stalls === 0
        ? 'No player stalled either way.'
        : `Players stalled ${counted(plain.mean.stalls, 'time')} without it, and ${whole(mean.stalls)} with it.`;
    sentences.push(
      `Without prefetch, under ${name(plain)}, ${valueText(seamless, plain)} were seamless. The first request after a handover then took ${against(firstDelay)} on average, and the origin sent ${against(originBytes)}. ${stalls}`,
    );
  }
  return sentences;
}

function trafficSentence(lead: Row, name: string): string {
  const { requests, deliveredBytes } = lead.mean;
  return `With ${name}, the caches answered ${withMargin(hitRatio, lead)} of ${counted(requests, 'request')}. The origin sent ${valueText(originBytes, lead)} for the ${formatBytes(deliveredBytes)} delivered, and a request took ${valueText(meanDelay, lead)} on average.`;
}

function rankingSentences(figure: Figure, lead: Row, name: (row: Row) => string, peers: Row[]): string[] {
  const others = peers.filter((row) => row !== lead && !row.isExtra);
  const rivals = others.filter((row) => !isBound(row));
  const [next, last, bound] = [rivals[0], rivals.at(-1), others.find(isBound)];
  const sentences: string[] = [];
  if (next) {
    const gap = figure.of(lead.mean) - figure.of(next.mean);
    const overlap = lead.margin && next.margin && gap > 0 && gap <= figure.of(lead.margin) + figure.of(next.margin);
    sentences.push(`${gap === 0 ? 'Level with it' : 'Next'} came ${name(next)}, with ${score(figure, next)}.`);
    if (overlap) sentences.push('The confidence intervals of the two overlap, so more seeds may change their order.');
  }
  if (last && last !== next)
    sentences.push(`Last of the ${rivals.length + 1} came ${name(last)}, with ${score(figure, last)}.`);
  if (bound)
    sentences.push(`Knowing the future, as no real network can, ${name(bound)} reached ${score(figure, bound)}.`);
  return sentences;
}

function rangeSentence(what: string, figure: Figure, rows: Row[], placeOf: (row: Row) => string): string[] {
  if (rows.length < 2) return [];
  const sorted = rows.toSorted((a, b) => figure.of(a.mean) - figure.of(b.mean));
  const [low, high] = [sorted[0], sorted[sorted.length - 1]];
  const measure = figure === seamless ? 'seamless share' : figure.title;
  if (share(figure.of(low.mean)) === share(figure.of(high.mean)))
    return [`Changing ${what} left the ${measure} at ${valueText(figure, low)}.`];
  const end = (row: Row) =>
    `${valueText(figure, row)} with ${placeOf(row)}${figure === seamless ? ` (overhead ${row.mean.overhead.toFixed(2)})` : ''}`;
  return [`The ${measure} ran from ${end(low)} to ${end(high)}.`];
}

/** The result in plain words, a paragraph an entry. */
export function findings(report: SweepReport, played: ExtraRuns): string[] {
  // An extra run has one seed, and set beside a mean it would pass off chance as an effect.
  const extra = seedsOf(report).length > 1 ? NO_EXTRA_RUNS : played;
  const [lead, figure, rows] = [leadOf(report), mainFigure(report), firstSetting(report)];
  const peers = [...ranked(report, rows), ...extra.budgets].filter((row) => isSameCache(row, lead));
  const name = namer(peers);
  const isLeadPolicy = (row: Row) => row.strategy === lead.strategy && row.eviction === lead.eviction;
  const ranges = [
    ...rangeSentence(
      'the cache size',
      figure,
      [...rows, ...extra.sizes].filter(isLeadPolicy),
      (row) => `caches of ${sizeOf(row)}`,
    ),
    ...sweptAxes(report).flatMap(({ key }) =>
      rangeSentence(
        key,
        figure,
        alongAxis(report, lead, key).filter(isLeadPolicy),
        (row) => `${key}=${row.settings[key]}`,
      ),
    ),
  ];
  const paragraphs = [
    ...(isMobile(report) ? handoverSentences(lead, name, peers) : [trafficSentence(lead, name(lead))]),
    isBound(lead) ? 'It knows the future, so this is a bound that no real network can reach.' : '',
    rankingSentences(figure, lead, name, peers).join(' '),
    ranges.length > 0 ? `Under ${name(lead)}, ${ranges.join(' ').replace(/^./, (letter) => letter.toLowerCase())}` : '',
    report.mobility && !isMobile(report)
      ? 'No client was handed over while playing a stream, so handovers are not scored.'
      : '',
  ];
  return paragraphs.filter(Boolean);
}

/** The figures that head the page. */
export function keyFigures(report: SweepReport): { value: string; margin: string; label: string }[] {
  const lead = leadOf(report);
  const shown: [Figure, string][] = isMobile(report)
    ? [
        [seamless, 'of handovers seamless'],
        [overhead, 'bytes prefetched per byte delivered'],
        [firstDelay, 'first delay after a handover'],
        [originBytes, 'sent by the origin'],
      ]
    : [
        [hitRatio, 'of requests answered by a cache'],
        [meanDelay, 'mean delay'],
        [originBytes, 'sent by the origin'],
      ];
  return shown.map(([figure, label]) => ({ value: valueText(figure, lead), margin: marginText(figure, lead), label }));
}
