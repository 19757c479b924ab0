/** One column of a decision matrix: a value for each candidate. */
export interface Attribute {
  values: ArrayLike<number>;
  weight: number;
  /** Less is better. */
  isCost?: boolean;
}

interface Column {
  values: Float64Array;
  isCost: boolean;
  ideal: number;
  antiIdeal: number;
}

/** Keeps MeTHODICAL's divisor above zero. */
const LEAST_RANGE = 0.001;

const sum = (values: Float64Array) => values.reduce((total, value) => total + value, 0);
const least = (values: Float64Array) => values.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
const most = (values: Float64Array) => values.reduce((a, b) => Math.max(a, b), Number.NEGATIVE_INFINITY);

/** Scales a column to the length of its weight. */
function normalised({ values: given, weight, isCost = false }: Attribute): Column {
  const raw = new Float64Array(given);
  const length = Math.sqrt(sum(raw.map((value) => value * value)));
  const values = raw.map((value) => (length === 0 ? 0 : (weight * value) / length));
  const [low, high] = [least(values), most(values)];
  return { values, isCost, ideal: isCost ? low : high, antiIdeal: isCost ? high : low };
}

/** For each candidate, a term summed over the attributes. */
function overColumns(columns: Column[], termFor: (column: Column) => (value: number) => number): Float64Array {
  const totals = new Float64Array(columns[0].values.length);
  for (const column of columns) {
    const term = termFor(column);
    for (let row = 0; row < totals.length; row++) totals[row] += term(column.values[row]);
  }
  return totals;
}

/** Sousa, Pentikousis and Curado, 2014, as SCORE's authors implemented it. Lowest is best. */
export function methodicalScores(attributes: readonly Attribute[]): Float64Array {
  return overColumns(attributes.map(normalised), ({ values, isCost, ideal }) => {
    const mean = sum(values) / values.length;
    const variance = sum(values.map((value) => (value - mean) ** 2)) / Math.max(1, values.length - 1);
    const range = Math.abs(ideal - (isCost ? mean - variance : mean + variance)) + LEAST_RANGE;
    return (value) => (value - ideal) ** 2 / range;
  }).map(Math.sqrt);
}

function distancesTo(end: 'ideal' | 'antiIdeal', columns: Column[], norm: (difference: number) => number) {
  return overColumns(columns, (column) => (value) => norm(value - column[end]));
}

/** Hwang, Lai and Liu, 1993. Highest is best. */
export function topsisScores(attributes: readonly Attribute[]): Float64Array {
  const columns = attributes.map(normalised);
  const square = (difference: number) => difference * difference;
  const toBest = distancesTo('ideal', columns, square).map(Math.sqrt);
  const toWorst = distancesTo('antiIdeal', columns, square).map(Math.sqrt);
  return toWorst.map((distance, row) => (distance === 0 ? 0 : distance / (distance + toBest[row])));
}

/** Tran and Boukhatem, 2008. Lowest is best. */
export function diaScores(attributes: readonly Attribute[]): Float64Array {
  const columns = attributes.map(normalised);
  const toBest = distancesTo('ideal', columns, Math.abs);
  const toWorst = distancesTo('antiIdeal', columns, Math.abs);
  const [nearest, farthest] = [least(toBest), most(toWorst)];
  return toBest.map((distance, row) => Math.hypot(distance - nearest, toWorst[row] - farthest));
}

const PENALTIES = {
  methodical: methodicalScores,
  topsis: (attributes: readonly Attribute[]) => topsisScores(attributes).map((score) => -score),
  dia: diaScores,
};

export type RankingMethod = keyof typeof PENALTIES;
export const RANKING_METHODS = Object.keys(PENALTIES) as RankingMethod[];

/** Rows by rising key. Equals go by `names`, or else stay in order. */
export function rowsBy(keys: ArrayLike<number>, names?: ArrayLike<number>): number[] {
  const rows = Array.from({ length: keys.length }, (_, row) => row);
  return rows.sort((a, b) => keys[a] - keys[b] || (names ? names[a] - names[b] : 0));
}

/** The candidates' rows, best first. */
export function rank(method: RankingMethod, attributes: readonly Attribute[], names?: ArrayLike<number>): number[] {
  return rowsBy(PENALTIES[method](attributes), names);
}

/** Goes down a ranking, passing over what no longer fits. */
export function fill(ranking: readonly number[], sizes: ArrayLike<number>, room: number): number[] {
  let left = room;
  return ranking.filter((row) => {
    if (sizes[row] > left) return false;
    left -= sizes[row];
    return true;
  });
}
