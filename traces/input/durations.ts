import type { NumberParser } from './numbers.js';
import { SECONDS_PER_UNIT } from './time-format.js';

const CLOCK = /^(?:(\d+)\s*(?:d|days?),?\s*|(\d+)\.(?=\d+:\d\d:))?(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))?$/i;
const PART = /(\d+(?:[.,]\d+)?)\s*(ms|d(?:ays?)?|h(?:ou)?r?s?|m(?:in(?:ute)?s?)?|s(?:ec(?:ond)?s?)?)[\s,]*/giy;
const SECONDS: Record<string, number> = { d: 86_400, h: 3600, m: 60, s: 1 };

const decimal = (text: string) => Number(text.replace(',', '.'));

/** Seconds of `90`, `1:30:00`, `1 hr 30 min` or `PT1H30M`; NaN for other text. `unit` is the column's. */
export function parseDuration(text: string, unit: string, toNumber: NumberParser): number {
  const plain = toNumber(text);
  if (!Number.isNaN(plain)) return plain * (SECONDS_PER_UNIT.get(unit) ?? 1);
  const clock = CLOCK.exec(text);
  if (clock) {
    const [, days, dottedDays = 0, first, second, third] = clock;
    const start = 86_400 * Number(days ?? dottedDays);
    if (third !== undefined) return start + 3600 * +first + 60 * +second + decimal(third);
    // 5:30 alone could be hours or minutes.
    const step = /^h+:mm$/.test(unit) ? 60 : /^m+:ss$/.test(unit) ? 1 : Number.NaN;
    return start + step * (60 * +first + +second);
  }
  const words = text.replace(/^P(\d+D)?T/, '$1');
  const parts = words.length > 100 ? [] : [...words.matchAll(PART)];
  if (parts.length === 0 || parts.map(([whole]) => whole).join('') !== words) return Number.NaN;
  const secondsIn = (name: string) => (name === 'ms' ? 1e-3 : SECONDS[name[0]]);
  return parts.reduce((sum, [, amount, name]) => sum + decimal(amount) * secondsIn(name.toLowerCase()), 0);
}
