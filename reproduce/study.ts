/** One published result beside ours. */
export interface Finding {
  /** The setting and the metric, with the table or figure that it comes from. */
  what: string;
  /** A value; a range; or, where the source gives only a direction, that in words. */
  published: number | readonly [low: number, high: number] | string;
  ours: number;
  unit?: string;
  /** By the tolerance that the source or the study states beforehand. */
  agrees: boolean;
  /** Where ours differs: what was found to be the cause. */
  note?: string;
}

export interface StudyOptions {
  /** Fewer settings and shorter runs: seconds instead of minutes. */
  quick: boolean;
  /** A folder with the public data sets, laid out as docs/traces.md says. A study does without, and says so. */
  data?: string;
  /** `share` runs from 0 to 1. */
  onProgress(share: number): void;
}

/** Runs one publication's scenarios. */
export interface Study {
  name: string;
  summary: string;
  credit: string;
  run(options: StudyOptions): Promise<{ findings: Finding[]; notes?: string[] }>;
}

export function near(
  what: string,
  published: number,
  ours: number,
  tolerance: number,
  more: Partial<Finding> = {},
): Finding {
  return { what, published, ours, agrees: Math.abs(ours - published) <= tolerance, ...more };
}

export function within(
  what: string,
  range: readonly [number, number],
  ours: number,
  more: Partial<Finding> = {},
): Finding {
  return { what, published: range, ours, agrees: ours >= range[0] && ours <= range[1], ...more };
}

/** From the published value, or from the nearer end of a range. */
export function differenceOf({ published, ours }: Finding): number | undefined {
  if (typeof published === 'string') return undefined;
  return ours - (typeof published === 'number' ? published : Math.min(published[1], Math.max(published[0], ours)));
}
