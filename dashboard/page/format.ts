import { formatBytes } from '../../common/quantities.js';

/** Stands for a figure that nothing has been measured for; 0 would be a claim. */
export const UNKNOWN = '–';

const numbers = new Intl.NumberFormat('en');
const clocks = new Intl.DateTimeFormat('en-GB', { timeStyle: 'medium' });
const dates = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short' });

export const count = (value: number) => numbers.format(Math.round(value));
export const counted = (value: number, noun: string) => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
export const percent = (share: number, digits = 1) => `${(100 * share).toFixed(digits)}%`;
export const multiple = (value: number) => `${value.toFixed(2)}×`;
export const milliseconds = (value: number) => `${value < 10 && value > 0 ? value.toFixed(1) : count(value)} ms`;
export const bytes = (value: number) => `${value < 0 ? '−' : ''}${formatBytes(Math.round(Math.abs(value)))}`;
export const clock = (seconds: number) => clocks.format(1000 * seconds);
export const dateAndTime = (seconds: number) => dates.format(1000 * seconds);
export const sentence = (text: string) => `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;

const ordinals = new Intl.PluralRules('en', { type: 'ordinal' });
const ENDINGS: Record<string, string> = { one: 'st', two: 'nd', few: 'rd', other: 'th' };
export const ordinal = (place: number) => `${place}${ENDINGS[ordinals.select(place)]}`;

export function duration(seconds: number): string {
  if (seconds < 90) return `${Math.max(0, Math.round(seconds))} s`;
  if (seconds < 90 * 60) return `${Math.round(seconds / 60)} min`;
  return seconds < 48 * 3600 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86_400)} days`;
}
