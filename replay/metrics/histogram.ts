import { ratio } from '../../common/quantities.js';

/** Milliseconds. */
export interface DelaySummary {
  mean: number;
  p50: number;
  p95: number;
  p99: number;
  /** At every twentieth from the least to the greatest: the distribution, for a chart. */
  quantiles: number[];
}

const asFloat = new Float32Array(1);
const asBits = new Uint32Array(asFloat.buffer);
/** A float's exponent and first seven digits name its band, which is then under 1% wide. */
const DROPPED_BITS = 16;

/** Delays in fixed memory. A percentile is the mean of its band, so it is exact where delays take few values. */
export class DelayHistogram {
  private readonly counts = new Float64Array(1 << (31 - DROPPED_BITS));
  private readonly sums = new Float64Array(this.counts.length);

  add(seconds: number, times = 1): void {
    asFloat[0] = seconds;
    const band = asBits[0] >>> DROPPED_BITS;
    this.counts[band] += times;
    this.sums[band] += times * seconds;
  }

  summary(): DelaySummary {
    const { counts, sums } = this;
    const bands: number[] = [];
    for (let band = 0; band < counts.length; band++) if (counts[band] > 0) bands.push(band);
    const total = (values: Float64Array) => bands.reduce((sum, band) => sum + values[band], 0);
    const count = total(counts);
    const percentile = (share: number) => {
      let seen = 0;
      const band = bands.find((one) => {
        seen += counts[one];
        return seen >= share * count;
      });
      return band === undefined ? 0 : 1000 * (sums[band] / counts[band]);
    };
    return {
      mean: 1000 * ratio(total(this.sums), count),
      p50: percentile(0.5),
      p95: percentile(0.95),
      p99: percentile(0.99),
      quantiles: Array.from({ length: 21 }, (_, step) => percentile(step / 20)),
    };
  }
}
