import { badOption } from './errors.js';

/** How much a cache holds. */
export interface Capacity {
  amount: number;
  unit: 'objects' | 'bytes';
}

type Units = Record<string, number>;

const BYTE_UNITS: Units = {
  b: 1,
  kb: 1e3,
  mb: 1e6,
  gb: 1e9,
  tb: 1e12,
  kib: 2 ** 10,
  mib: 2 ** 20,
  gib: 2 ** 30,
  tib: 2 ** 40,
};
const SECOND_UNITS: Units = { '': 1, ms: 1e-3, s: 1, m: 60, min: 60, h: 3600, d: 86_400 };
const BIT_RATE_UNITS: Units = Object.fromEntries(
  Object.entries({ '': 1, k: 1e3, m: 1e6, g: 1e9 }).flatMap(([prefix, factor]) =>
    ['bit/s', 'bps', 'bit'].map((name) => [prefix + name, factor]),
  ),
);

/** A number that is not negative, times its unit; NaN for anything else. */
function measure(text: string | number, units: Units): number {
  const match = /^((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-z/]*)$/.exec(String(text).trim().toLowerCase());
  const value = match && Object.hasOwn(units, match[2]) ? Number(match[1]) * units[match[2]] : Number.NaN;
  return value <= Number.MAX_SAFE_INTEGER ? value : Number.NaN;
}

function refuse(what: string, expected: string, text: string | number): never {
  throw badOption(`${what} must be ${expected}, not ${JSON.stringify(String(text))}`);
}

export function parseInRange(what: string, text: string | number, min: number, max: number, whole = false): number {
  const value = String(text).trim() === '' ? Number.NaN : Number(text);
  if (value >= min && value <= max && (!whole || Number.isInteger(value))) return value;
  throw badOption(`${what} must be a ${whole ? 'whole ' : ''}number from ${min} to ${max}, not "${text}"`);
}

/** A bare number counts objects; one with a unit (`2GB`, `512MiB`) counts bytes. */
export function parseCapacity(text: string | number, what = 'the cache size'): Capacity {
  const objects = measure(text, { '': 1 });
  if (Number.isInteger(objects) && objects >= 1) return { amount: objects, unit: 'objects' };
  const bytes = Math.floor(measure(text, BYTE_UNITS));
  if (bytes >= 1) return { amount: bytes, unit: 'bytes' };
  return refuse(what, 'a whole number of objects (1000) or a size (2GB), above zero', text);
}

export function parseBytes(text: string | number, what: string): number {
  const bytes = Math.floor(measure(text, { '': 1, ...BYTE_UNITS }));
  return bytes >= 1 ? bytes : refuse(what, 'a size above zero, such as 64KB or 2GB', text);
}

export function parseSeconds(text: string | number, what: string): number {
  const seconds = measure(text, SECOND_UNITS);
  return seconds >= 0 ? seconds : refuse(what, 'a time such as 30, 200ms, 5min or 2h', text);
}

/** Bits a second; `unlimited` is Infinity. */
export function parseBitRate(text: string | number, what: string): number {
  if (text === 'unlimited') return Number.POSITIVE_INFINITY;
  const rate = measure(text, { '': 1, ...BIT_RATE_UNITS });
  return rate > 0 ? rate : refuse(what, 'a rate such as 100Mbit/s or 1Gbit/s, or "unlimited"', text);
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB', 'PB'];
  const rounded = Number(bytes.toPrecision(3));
  const step = rounded < 1 ? 0 : Math.min(Math.floor(Math.log10(rounded) / 3), units.length - 1);
  return `${Number((rounded / 1000 ** step).toPrecision(3))} ${units[step]}`;
}

/** A share, where none out of none is 0. */
export function ratio(part: number, whole: number): number {
  return whole === 0 ? 0 : part / whole;
}
