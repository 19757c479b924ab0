import { Signal } from './signal.js';
import { recall, remember } from './storage.js';

const COLOURS = [
  'ink',
  'muted',
  'line',
  'ground',
  'area',
  'link',
  'edge',
  'seamless',
  'cold',

  'push',
  'danger',
  'warning',
  'accent',
] as const;

/** The style sheet's colours, for what is drawn on a canvas. */
export type Theme = Record<(typeof COLOURS)[number], string> & { isDark: boolean; font: string };

const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
let chosen = recall('localStorage', 'theme');

function apply(): Theme {
  const isDark = chosen ? chosen === 'dark' : systemIsDark.matches;
  document.documentElement.dataset.theme = isDark ? 'dark' : 'light';
  const style = getComputedStyle(document.documentElement);
  const colours = COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]);
  return { ...Object.fromEntries(colours), isDark, font: style.fontFamily };
}

export const theme = new Signal(apply());

systemIsDark.addEventListener('change', () => theme.set(apply()));

export function toggleTheme(): void {
  chosen = theme.value.isDark ? 'light' : 'dark';
  remember('localStorage', 'theme', chosen);
  theme.set(apply());
}
