import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../common/random.js';
import { replay } from '../../replay/replay.js';
import { workloads } from '../../replay/workloads/workloads.js';
import { pinterestChain, socialActivities, twoStateChain } from '../../traces/generators/activities.js';
import { loadFriends } from '../../traces/generators/friends.js';
import { Timelines } from '../../traces/generators/timelines.js';
import { Zipf } from '../../traces/generators/zipf.js';
import { dataPath, describeWith } from '../support/needs.js';
import { scratchFile } from '../support/scratch.js';
import { associationFile } from '../support/traces.js';
import { friendsOf } from './by-hand.js';

const friendshipsIn = (friends) => friends.flat().length / 2;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

describe('friendship graphs', () => {
  const read = (text) => loadFriends(scratchFile('friends.txt', text), 1);

  test.each([
    '# a comment\na b\nb\ta\n\nb c\nc c\n',
    'source,target\r\na,b\r\n"b",c\r\n',
    'userID\tfriendID\n1\t2\n2\t3',
  ])('reads an edge list (%#)', async (text) => expect(await read(text)).toEqual([[1], [0, 2], [1]]));

  test.each([
    ['a b\nc\n', 'friends.txt:2: a friendship is two names, not "c"'],
    ['a b 0.5\n', 'friends.txt:1: a friendship is two names'],
    ['a a\n', 'no friendships found'],
    ['\x00\x01\x02', 'not a list of friendships'],
  ])('refuses %j', (text, message) => expect(read(text)).rejects.toThrow(message));

  test('each generator makes the size asked for, and only scale-free makes hubs', async () => {
    const mostFriends = [];
    for (const name of ['small-world', 'random', 'scale-free']) {
      const friends = await loadFriends(`${name}:users=1000:degree=8`, 1);
      expect([friends.length, friendshipsIn(friends)]).toEqual([1000, 4000]);
      mostFriends.push(Math.max(...friends.map((others) => others.length)));
    }
    expect(mostFriends.map((most) => most > 40)).toEqual([false, false, true]);
  });
});

describeWith({ data: ['social'] }, "SNAP's Facebook graph", () => {
  test('has 4,039 users and 88,234 friendships', async () => {
    const friends = await loadFriends(dataPath('social/facebook_combined.txt'), 1);
    expect([friends.length, friendshipsIn(friends)]).toEqual([4039, 88_234]);
  });
});

describe('activities', () => {
  const generate = (users, changes) =>
    socialActivities(
      users,
      { chain: twoStateChain(0.05, 0.05), cap: 12, visitShift: 1, rounds: 1, timeScale: 1, ...changes },
      seededRandom(1),
    );
  const shareOf = (activities, kind) => activities.filter((one) => one.kind === kind).length / activities.length;

  test('about 14 for each user, in order of time, one in twenty a publication', () => {
    const activities = generate(4000);
    expect(activities.length / 4000).toBeCloseTo(14, 0);
    expect(shareOf(activities, 'publish')).toBeCloseTo(0.05, 2);
    expect(activities.every(({ time }, place) => place === 0 || time >= activities[place - 1].time)).toBe(true);
  });

  test('the first comes after an absence and a pause, whose medians are 9.4 s and 6.0 s', () => {
    // A first draw of 0 gives a normal deviate of 0, and so the median.
    const settings = { chain: twoStateChain(0, 0), cap: 1, visitShift: 1, rounds: 2, timeScale: 10 };
    const [first, second] = socialActivities(1, settings, () => 0);
    expect(first.time).toBeCloseTo(94.4 + 59.8, 0);
    expect(second.time - first.time).toBeCloseTo(59.8 + 94.4 + 59.8, 0);
  });

  test("Pinterest's chain has the published transitions and mix", () => {
    const { next, first } = pinterestChain();
    expect([next[0][0], next[1][1], next[2][2], next[0][1], next[3][1], next[2][1]]).toEqual([
      0.54, 0.82, 0.64, 0.33, 0.43, 0.28,
    ]);
    for (const [state, share] of first.entries()) {
      expect(next[state].reduce((sum, chance) => sum + chance)).toBeCloseTo(1, 12);
      expect(first.reduce((sum, from, place) => sum + from * next[place][state], 0)).toBeCloseTo(share, 2);
    }
    expect(shareOf(generate(2000, { chain: pinterestChain() }), 'reshare')).toBeCloseTo(0.64, 1);
  });

  test("Pinterest's images have the mean and the median of the fit", () => {
    const { sizeOf } = workloads.choose('sonetor:profile=pinterest').create({ seed: 1, friends: [] }).social;
    const sizes = Array.from({ length: 10_000 }, (_, object) => sizeOf(object));
    expect(Math.abs(sizes.reduce((sum, size) => sum + size) / sizes.length - 38_065)).toBeLessThan(700);
    expect(Math.abs(median(sizes) - 33_520)).toBeLessThan(800);
    expect(sizeOf(5)).toBe(sizes[5]);
  });
});

describe('timelines', () => {
  /** A capital publishes and a small letter retrieves; gives what each retrieval asked for. */
  function play(script, changes) {
    const settings = { depth: 1, repeats: true, reshare: 0, threshold: 0, social: 1, ...changes };
    const timelines = new Timelines(friendsOf('A-B A-C C-D'), settings, seededRandom(1));
    const asked = [];
    for (const letter of script) {
      const kind = letter === letter.toUpperCase() ? 'publish' : 'retrieve';
      if (kind === 'retrieve') asked.push([]);
      const listener = { published() {}, requested: (_, object) => asked.at(-1).push(object) };
      timelines.act({ user: 'ABCD'.indexOf(letter.toUpperCase()), kind }, listener);
    }
    return asked;
  }

  test('a retrieval asks for the newest of each friend, seen or not', () => {
    expect(play('aBDaBCaa')).toEqual([[], [1], [3, 4], [3, 4]]);
    expect(play('BBBa', { depth: 2 })).toEqual([[2, 3]]);
    expect(play('BaCaa', { repeats: false })).toEqual([[1], [2], []]);
  });

  test('a re-share passes an object on', () => expect(play('DcCa', { reshare: 1 })).toEqual([[1], [1]]));

  test('with a threshold, an object is asked for once enough friends have published it', () => {
    expect(play('BaCa', { threshold: 0.6, catalogue: new Zipf(1, 1) })).toEqual([[], [1, 1]]);
  });

  test('requests that are not social come from the catalogue', () => {
    const distinct = (social) =>
      new Set(play(`B${'a'.repeat(20)}`, { social, catalogue: new Zipf(1e5, 0) }).flat()).size;
    expect([distinct(1), distinct(0)]).toEqual([1, 20]);
  });
});

describe('a social replay', () => {
  const scenario = { friends: 'scale-free:users=200:degree=6', topology: 'torus:rows=5:columns=5', originAt: 'inside' };

  test('gives every strategy the same requests, and only SACS pushes', async () => {
    const { results, notes, synthetic } = await replay({ ...scenario, strategy: 'lce,sacs,sacs:onpath=lce' });
    const [lce, sacs, both] = results;
    expect([sacs.requests, both.requests]).toEqual([lce.requests, lce.requests]);
    expect([lce.prefetchBytes, sacs.prefetchBytes > 0, sacs.hits > 0, both.hits > lce.hits]).toEqual([
      0,
      true,
      true,
      true,
    ]);
    expect(synthetic).toContain('requests');
    expect(notes).toEqual(['200 users and 600 friendships, from scale-free:users=200:degree=6 (synthetic)']);
  });

  test('a copy expires when its object leaves the timelines', async () => {
    const expired = async (depth) =>
      (await replay({ ...scenario, workload: `sonetor:publish=0.3:depth=${depth}`, cacheSize: 1000 })).results[0]
        .expiredRatio;
    expect(await expired(100)).toBe(0);
    expect(await expired(1)).toBeGreaterThan(0.4);
  });

  test('users go about with the clients of a mobility trace', async () => {
    const mobility = associationFile([
      [0, 'a', 'A'],
      [0, 'b', 'A'],
      [0.001, 'c', 'B'],
      [0.002, 'b', 'C'],
    ]);
    const friends = scratchFile('friends.txt', 'one two\n');
    const { caches } = (await replay({ mobility, friends, workload: 'sonetor:publish=0.5:rounds=5', strategy: 'none' }))
      .results[0];
    expect(caches.filter(({ requests }) => requests > 0).map(({ name }) => name)).toEqual(['A', 'C', 'gateway']);
  });

  test.each([
    [{ strategy: 'sacs' }, 'needs a social workload'],
    [{ friends: 'random', workload: 'zipf' }, '"friends" is for --workload sonetor'],
    [{ friends: 'smal-world' }, 'did you mean "small-world"'],
    [{ friends: 'random', origins: 1 }, 'each publisher is an origin'],
    [{ workload: 'sonetor:social=0.5' }, 'needs a catalogue'],
    [{ workload: 'sonetor:again=often' }, 'sonetor:again must be a number'],
  ])('refuses %j', (given, message) => expect(replay(given)).rejects.toThrow(message));
});
