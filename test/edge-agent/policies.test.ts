import { describe, expect, it } from 'vitest';
import { evictions } from '../../caching/evictions.js';
import { InputError } from '../../common/errors.js';
import { randomFor } from '../../common/random.js';
import { admissions } from '../../placement/admissions.js';
import { bodyOf, files } from './support/origin.js';
import { campus } from './support/scripted-server.js';

/** These need the future, or a social graph, which only a replay has. */
const REPLAY_ONLY = ['belady', 'sacs'];
const BYTES = 5000;
const choices = [
  ...admissions.describe().map(({ name }) => ['admission', name]),
  ...evictions.describe().map(({ name }) => ['eviction', name]),
];

const edgeWith = async (axis, name) => {
  const { edges, origin } = await campus(files(BYTES), 1, { strategy: 'lce', cacheSize: '21kB', [axis]: name });
  return { edge: edges[0], origin };
};

describe('an agent', () => {
  it.each(choices.filter(([, name]) => !REPLAY_ONLY.includes(name)))('runs the %s policy %s', async (axis, name) => {
    const { edge, origin } = await edgeWith(axis, name);
    const random = randomFor(1, 'requests');
    const paths = Array.from({ length: 40 }, () => `/${Math.floor(8 * random() ** 3)}`);
    for (const path of paths) expect((await edge.get(path)).body.equals(bodyOf(path, BYTES))).toBe(true);
    expect(edge.totals().hits + origin.requests.length).toBe(paths.length);
    if (axis === 'eviction') expect(edge.totals().hits).toBeGreaterThan(0);
    // The index and the policy agree on what is held.
    const { regular, topObjects } = await edge.inspect();
    expect(regular).toMatchObject({ objects: topObjects.length, bytes: BYTES * topObjects.length });
    expect(regular.bytes).toBeLessThanOrEqual(21_000);
  });

  it.each(choices.filter(([, name]) => REPLAY_ONLY.includes(name)))('refuses the %s policy %s', (axis, name) =>
    expect(edgeWith(axis, name)).rejects.toThrow(InputError),
  );

  it("puts the admission that it is given in place of the strategy's", async () => {
    const { edge } = await edgeWith('admission', 'none');
    await edge.get('/a');
    expect((await edge.get('/a')).cache).toContain('uri-miss');
  });
});
