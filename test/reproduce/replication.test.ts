import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../common/random.js';
import { loadGraph } from '../../replay/pubsub/load-graph.js';
import {
  confined,
  demandByExponents,
  drifted,
  regionsOf,
  shifted,
  zipfShares,
} from '../../reproduce/replication/demand.js';
import { about, atLeast, atMost, inRange, upTo } from '../../reproduce/replication/findings.js';
import { zooGraphs } from '../../reproduce/replication/networks.js';
import { replicationStudies } from '../../reproduce/replication/studies.js';
import { scratchFolder } from '../support/scratch.js';

/** Runs a quick study, and gives a way to look up our figure by the start of its row. */
async function quickly(name) {
  const study = replicationStudies.find((one) => one.name === name);
  const { findings, notes } = await study.run({ quick: true, onProgress() {} });
  expect(findings.filter(({ ours }) => !Number.isFinite(ours))).toEqual([]);
  expect(notes.join()).toMatch(/Synthetic/);
  return (start) => findings.find(({ what }) => what.startsWith(start)).ours;
}

describe('the quick studies show the directions of the thesis', () => {
  it('for planning', async () => {
    const ours = await quickly('storage-planning');
    expect(ours('fixed least degree: traffic above grd_opt')).toBeGreaterThan(0);
    expect(ours('5 of 20 stores fail')).toBeGreaterThan(5);
    expect(ours('demand inverts: reassignment saves')).toBeGreaterThan(30);
    expect(ours('popularity moves by 50%')).toBeLessThan(10);
    expect(ours('locality moves by 50%')).toBeGreaterThan(15);
  });

  it('for management', async () => {
    const ours = await quickly('cache-management');
    expect(ours('rings and tori: traffic above the bound')).toBeGreaterThan(0.5);
    expect(ours('rings and tori: traffic above the bound')).toBeLessThan(3.6);
    expect(ours('holistic forms: fewer iterations than cooperative')).toBeGreaterThan(85);
    expect(ours('Zoo: traffic saved on myopic')).toBeGreaterThan(0);
    expect(ours('Zoo: traffic saved on local')).toBeGreaterThan(0);
    expect(ours('shift above 100%')).toBeGreaterThan(3 * ours('shift below 100%'));
  });

  it('for opportunistic caching', async () => {
    const ours = await quickly('opportunistic-caching');
    expect(ours('one node: error of the reduced chain')).toBeLessThan(1);
    expect(ours("one node: error of the chain's distribution")).toBeLessThan(5);
    // The quick run is too short to fill the largest caches, so it shows growth and not its full size.
    expect(ours('slots swept: exponent')).toBeGreaterThan(0.25);
    expect(ours("sel-prt-sub's overhead saved")).toBeGreaterThan(25);
    expect([ours('a move of 15 s, 1'), ours('a move of 15 s, 2')]).toEqual([50, 100]);
  });

  it('for routing', async () => {
    const ours = await quickly('cache-aware-routing');
    expect(ours('en-route: traffic saved')).toBeGreaterThan(0);
    expect(ours("the same by the thesis's formula")).toBeGreaterThan(ours('en-route: traffic saved'));
    expect(ours('the same, counted, with 4 hops')).toBeGreaterThan(ours('en-route: traffic saved'));
  });
});

describe('the demand of the scenarios', () => {
  it('reverses its ranking under a negative exponent, shifts and drifts', () => {
    expect(zipfShares(3, 1)).toEqual([6, 3, 2].map((part) => expect.closeTo(part / 11, 12)));
    expect(zipfShares(3, -1)).toEqual([2, 3, 6].map((part) => expect.closeTo(part / 11, 12)));
    expect([shifted([1, 0.5], 1), shifted([1, -0.5], 2)]).toEqual([
      [0, 0],
      [-1, 0.5],
    ]);
    expect(drifted([0, -1], 0.2, () => 0.75)).toEqual([0.1, -1.1]);
  });

  it('has areas and regions of Zipf sizes', async () => {
    const ring = await loadGraph('ring:caches=22');
    const everywhere = demandByExponents(new Array(22).fill(0), 4, 1);
    expect(confined(ring, everywhere, 1, seededRandom(1)).map(({ nodes }) => nodes.length)).toEqual([22, 11, 8, 6]);
    const regions = regionsOf(ring, 3, 1, seededRandom(1));
    expect([0, 1, 2].map((region) => regions.filter((one) => one === region).length)).toEqual([12, 6, 4]);
    expect(regionsOf(ring, 7, 0, seededRandom(1))).not.toContain(-1);
  });
});

it('takes graphs from the data folder, and says when it has none', async () => {
  const data = scratchFolder();
  expect((await zooGraphs({ data, quick: true })).note).toMatch(/^Synthetic graphs/);
  const ids = [...Array(12).keys()];
  const parts = ids.map((id) => `<node id="${id}"/><edge source="${id}" target="${(id + 1) % 12}"/>`);
  mkdirSync(join(data, 'topologies'));
  writeFileSync(join(data, 'topologies/Loop.graphml'), `<graphml><graph>${parts.join('')}</graph></graphml>`);
  expect((await zooGraphs({ data, quick: true })).note).toMatch(/Loop \(12 nodes\)/);
});

it('judges each kind of published claim both ways', () => {
  const verdicts = (judge) =>
    [
      [6, 9],
      [2, 4],
      [11, 16],
    ].map((ours) => judge('', 10, ours).agrees);
  expect([about, upTo, atMost, atLeast, (what, high, ours) => inRange(what, 5, high, ours)].map(verdicts)).toEqual([
    [true, false, true],
    [true, false, false],
    [true, true, false],
    [false, false, true],
    [true, false, false],
  ]);
});
