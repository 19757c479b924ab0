import type { Link } from './messages.js';

const LINKS_PER_EDGE = 4;
/** Weaker links would only be clutter. */
const LEAST_SHARE = 0.1;

/** Of the ways out of one edge, those worth drawing. */
export function strongestLinks(from: number, exits: [to: number, share: number][]): Link[] {
  return exits
    .filter(([, share]) => share >= LEAST_SHARE)
    .sort((a, b) => b[1] - a[1])
    .slice(0, LINKS_PER_EDGE)
    .map(([to, share]) => [from, to, Math.round(100 * share) / 100]);
}
