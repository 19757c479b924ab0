import { basename } from 'node:path';
import { Names } from '../../common/ids.js';
import { badFile, quote } from '../../traces/input/faults.js';
import { limitExceeded } from '../../traces/input/limits.js';
import { parseSmallNumber } from '../../traces/input/numbers.js';
import type { Source } from '../../traces/input/source.js';
import { type Link, MAX_NODES, type Topology } from './topology.js';

const MAX_LINKS = 1_000_000;
/** In a `.cch` map: `uid @place ... -> <neighbour> ... {-outsider} ... =name rN`. */
const ROUTER = /^(\d+)\s+@.*?->(.*)$/;
const OUTSIDER = /^-\d+\s+=/;
const HEADER = /^(?:source|src|from|node ?1)\s+(?:target|dst|dest|destination|to|node ?2)\b/i;

/**
 * Reads Rocketfuel's edge lists (two routers and a latency in milliseconds on each line) or its `.cch` maps, by Spring,
 * Mahajan and Wetherall. Clients attach at every router, and the origin at the one with the most links.
 */
export async function parseRocketfuel(source: Source, notes: string[]): Promise<Topology> {
  const { file } = source;
  // The lists of routing weights look the same as those of latencies.
  const hasWeights = /weight/i.test(basename(file));
  const names = new Names();
  const links = new Map<string, Link>();
  function connect(from: string, to: string, delay?: number): void {
    const [a, b] = [names.idOf(from.normalize()), names.idOf(to.normalize())].sort((x, y) => x - y);
    if (a !== b && !links.has(`${a} ${b}`)) links.set(`${a} ${b}`, { a, b, delay });
    if (names.size <= MAX_NODES && links.size <= MAX_LINKS) return;
    throw limitExceeded(`a topology can have at most ${MAX_NODES} nodes and ${MAX_LINKS} links`, { file });
  }

  let width: number | undefined;
  await source.eachFilledLine((padded, line) => {
    const text = padded.replace(/\s#.*/, '').trim();
    if (OUTSIDER.test(text) || (width === undefined && HEADER.test(text))) return;
    const [, router, neighbours] = ROUTER.exec(text) ?? [];
    if (router) {
      for (const [, other] of neighbours.matchAll(/<(\d+)>/g)) connect(router, other);
      return;
    }
    const fields = text.split(/\s+/);
    const milliseconds = parseSmallNumber(fields[2] ?? '0');
    width ??= fields.length;
    // One link lost could send all traffic another way, so no line is skipped.
    if (fields.length !== width || width < 2 || width > 3 || !(milliseconds >= 0)) {
      const expected = 'GraphML, or on every line two routers and their latency in milliseconds';
      throw badFile(`not a topology: found ${quote(text)}, expected ${expected}`, file, line);
    }
    connect(fields[0], fields[1], width === 2 || hasWeights ? undefined : milliseconds / 1000);
  });
  if (links.size === 0) throw badFile('the topology has no links', file);
  if (hasWeights)
    notes.push("the topology's file has routing weights, not latencies; links take the scenario's delays");

  const topology = largestPart(names.list, [...links.values()]);
  const lost = names.size - topology.names.length;
  if (lost > 0)
    notes.push(`${lost} of the topology's ${names.size} routers are cut off from the rest, and are left out`);
  return topology;
}

/** Measured maps have islands. */
function largestPart(names: string[], links: Link[]): Topology {
  const neighbours = names.map((): number[] => []);
  for (const { a, b } of links) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  const seen = new Set<number>();
  let largest = new Set<number>();
  for (const start of names.keys()) {
    if (seen.has(start)) continue;
    const part = new Set([start]);
    for (const node of part) {
      seen.add(node);
      for (const next of neighbours[node]) part.add(next);
    }
    if (part.size > largest.size) largest = part;
  }
  const kept = [...largest].sort((a, b) => a - b);
  const ids = new Int32Array(names.length);
  for (const [id, node] of kept.entries()) ids[node] = id;
  const hub = kept.reduce((best, node) => (neighbours[node].length > neighbours[best].length ? node : best));
  return {
    names: kept.map((node) => names[node]),
    links: links.filter(({ a }) => largest.has(a)).map((link) => ({ ...link, a: ids[link.a], b: ids[link.b] })),
    edges: [...kept.keys()],
    gateway: ids[hub],
  };
}
