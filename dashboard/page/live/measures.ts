import type { Statistics } from '../../../server/statistics.js';
import type { Point } from '../../messages.js';
import { bytes, count, counted, milliseconds, multiple, percent, UNKNOWN } from '../format.js';
import type { Line } from '../parts/chart.js';

/** One headline figure: its total so far, and how its history is drawn. */
export interface Measure {
  key: Exclude<keyof Point, 'time'>;
  title: string;
  meaning: string;
  total: string;
  detail: string;
  colour: Line['colour'];
  format(value: number): string;
  isShare?: boolean;
  /** Only prefetch that was never ordered stands behind it. */
  isShadow?: boolean;
}

export type Hour = Omit<Statistics, 'strategy' | 'shadow' | 'clients' | 'edges' | 'agents'> & { start: string };

export function pointOfHour(hour: Hour, isShadow: boolean): Point {
  const where = (whole: number, value: number) => (whole > 0 ? value : null);
  return {
    time: Date.parse(hour.start) / 1000,
    seamless: where(hour.streamingHandovers, hour.seamlessRatio),
    // What prefetch would have cost is not kept by the hour.
    overhead: isShadow ? null : where(hour.deliveredBytes, hour.overhead),
    hitRatio: where(hour.requests, hour.hitRatio),
    savedBytesPerSecond: hour.savedBytes / 3600,
    delayMs: where(hour.firstRequests, hour.firstRequestDelayMs),
    top1: where(hour.handovers, hour.top1),
  };
}

export function measuresOf(statistics: Statistics): Measure[] {
  const { shadow, budget, streamingHandovers, requests, deliveredBytes, savedBytes, firstRequests, handovers } =
    statistics;
  const share = { format: (value: number) => percent(value, 0), isShare: true };
  return [
    {
      ...share,
      key: 'seamless',
      title: shadow ? 'Would be seamless' : 'Seamless handovers',
      meaning: "Handovers of playing clients at which the new edge already held the stream's next segment",
      total: streamingHandovers > 0 ? percent(statistics.seamlessRatio) : UNKNOWN,
      detail:
        streamingHandovers > 0
          ? `${count(statistics.seamless)} of ${count(streamingHandovers)} while playing`
          : 'No playing client has moved',
      colour: 'seamless',
      isShadow: shadow,
    },
    {
      key: 'overhead',
      title: shadow ? 'Would-be overhead' : 'Prefetch overhead',
      meaning: 'Bytes prefetched for each byte delivered. The dashed line is the budget',
      total: deliveredBytes > 0 ? multiple(statistics.shadowOverhead ?? statistics.overhead) : UNKNOWN,
      detail: budget === undefined ? 'This strategy has no budget' : `Budget ${multiple(budget)}`,
      colour: 'push',
      format: multiple,
      isShadow: shadow,
    },
    {
      ...share,
      key: 'hitRatio',
      title: 'Hit ratio',
      meaning: "Requests answered from an edge's store",
      total: requests > 0 ? percent(statistics.hitRatio) : UNKNOWN,
      detail: requests > 0 ? `of ${counted(requests, 'request')}` : 'No request reported yet',
      colour: 'accent',
    },
    {
      key: 'savedBytesPerSecond',
      title: 'Uplink saved',
      meaning:
        'Bytes delivered, less bytes fetched from origins, prefetch included. Below zero, prefetch costs more than caching saves',
      total: deliveredBytes > 0 ? bytes(savedBytes) : UNKNOWN,
      detail: deliveredBytes > 0 ? `of ${bytes(deliveredBytes)} delivered` : 'Nothing delivered yet',
      colour: 'accent',
      format: (value) => `${bytes(value)}/s`,
    },
    {
      key: 'delayMs',
      title: 'Delay after a handover',
      meaning: "The mean time that an edge took over a playing client's first request after a move",
      total: firstRequests > 0 ? milliseconds(statistics.firstRequestDelayMs) : UNKNOWN,
      detail: firstRequests > 0 ? `mean of ${counted(firstRequests, 'first request')}` : 'No first request yet',
      colour: 'accent',
      format: milliseconds,
    },
    {
      ...share,
      key: 'top1',
      title: 'Predictor accuracy',
      meaning: 'Handovers whose destination was the first prediction',
      total: handovers > 0 ? percent(statistics.top1) : UNKNOWN,
      detail: handovers > 0 ? `${percent(statistics.top3)} in the top three` : 'No handover yet',
      colour: 'accent',
    },
  ];
}
