import { describe, expect, it } from 'vitest';
import { AbsorbingChain } from '../../../placement/replication/absorbing-chain.js';
import {
  fullChain,
  networkChain,
  networkStateCount,
  reducedChain,
  survivalBounds,
} from '../../../placement/replication/survival.js';

const settings = (arrivalRate, more = {}) => ({ slots: 15, publishRate: 1, arrivalRate, leaveRate: 1, ...more });

describe('an absorbing chain', () => {
  it("has Erlang's mean and distribution, for three stages begun half of the time", () => {
    const chain = new AbsorbingChain([[[1], 0.5]], ([stage]) => [[stage < 3 ? [stage + 1] : undefined, 2]]);
    expect(chain.meanTime()).toBeCloseTo(0.75, 12);
    expect(chain.chanceAbsorbedBy(1)).toBeCloseTo(1 - 0.5 * Math.exp(-2) * (1 + 2 + 2), 12);
  });

  it('refuses to grow without end', () => {
    expect(() => new AbsorbingChain([[[0], 1]], ([count]) => [[[count + 1], 1]])).toThrow(/more than 1100 states/);
  });
});

describe('one node', () => {
  const cases = [settings(0.1), settings(2), settings(2, { publishRate: 5 }), settings(0.5, { regenerates: false })];

  it.each([...cases, settings(40)])('keeps an item for C / λb in every chain: %j', (one) => {
    const expected = one.slots / one.publishRate;
    expect(survivalBounds(one, 1)).toEqual([expected, expected]);
    expect(fullChain(one).meanTime()).toBeCloseTo(expected, 8);
    expect(reducedChain(one).meanTime()).toBeCloseTo(expected, 8);
    expect(networkChain(one, 1, 'fld').meanTime()).toBeCloseTo(expected, 8);
  });

  it.each(cases.slice(0, 3))("comes close with the thesis's start, as the reduced distribution does: %j", (one) => {
    const mean = one.slots / one.publishRate;
    expect(Math.abs(fullChain(one, 'binomial').meanTime() / mean - 1)).toBeLessThan(0.01);
    expect(Math.abs(fullChain(one).chanceAbsorbedBy(mean) - reducedChain(one).chanceAbsorbedBy(mean))).toBeLessThan(
      0.01,
    );
  });
});

describe('several nodes', () => {
  it('gives 5.49 s and 3.77 s for three nodes of four slots', () => {
    const mean = (load) => networkChain(settings(load, { slots: 4 }), 3, 'sub').meanTime();
    expect([mean(0.5).toFixed(2), mean(2).toFixed(2)]).toEqual(['5.49', '3.77']);
    expect(networkStateCount(4, 3)).toBe(34);
  });

  it('loses an item at birth when no node wants it', () => {
    expect(networkChain(settings(0.5, { slots: 4 }), 3, 'fld').chanceAbsorbedBy(1e-12)).toBeCloseTo(Math.exp(-1.5), 9);
  });
});
