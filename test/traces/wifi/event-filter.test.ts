import { describe, expect, test } from 'vitest';
import { EventFilter } from '../../../traces/wifi/event-filter.js';

/** Feeds `[arrival, kind, access point, more]` to a live filter, and gives what comes out as text. */
function heard(rows, options = {}) {
  let time = 0;
  const filter = new EventFilter({ now: () => time, ...options });
  const clean = rows.flatMap(([arrival, kind, accessPoint, more]) => {
    time = arrival;
    return filter.push({ kind, client: 'c1', accessPoint, time, ...more });
  });
  time += 60;
  return [...clean, ...filter.due()]
    .filter(({ kind, client }) => kind !== 'alive' && client === 'c1')
    .map(({ kind, accessPoint, addresses }) => `${kind} ${accessPoint ?? addresses}`);
}

const at = (clock, time, more = {}) => ({ stamp: { clock, time }, ...more });

describe('repeats and late messages', () => {
  test('a connect comes out at once, on the clock of the receiver', () => {
    const filter = new EventFilter({ now: () => 500 });
    expect(filter.push({ kind: 'connect', client: 'c1', accessPoint: 'A', time: 499, ...at('A', 7) })).toEqual([
      { kind: 'connect', client: 'c1', accessPoint: 'A', time: 500 },
    ]);
  });

  test('a repeat gives nothing, and a later sign of life gives alive', () => {
    const filter = new EventFilter();
    const kinds = [0, 0, 0.1, 600].map((time) =>
      filter.push({ kind: 'connect', client: 'c1', accessPoint: 'A', time }).map(({ kind }) => kind),
    );
    expect(kinds).toEqual([['connect'], [], [], ['alive']]);
  });

  test.each([
    ['a late disconnect', [300, 'disconnect', 'A', at('A', 300)]],
    ['a repeat of the first connect', [20.5, 'connect', 'A', at('A', 0)]],
    ['the Start sent again', [25, 'connect', 'A', { session: 'a' }]],
    ['an update of the old session', [200, 'alive', 'A', { session: 'a' }]],
    ['an update that says how old it is', [200, 'alive', 'C', { age: 190 }]],
    ['a bare update', [200, 'alive', 'A']],
  ])('after a roam, %s from elsewhere changes nothing', (_, late) => {
    const roam = [
      [0, 'connect', 'A', at('A', 0, { session: 'a' })],
      [20, 'connect', 'B', at('B', 20, { session: 'b' })],
    ];
    expect(heard([...roam, late])).toEqual(['connect A', 'connect B']);
  });

  test('a stale update brings back neither a client that left nor its address', () => {
    const rows = [
      [0, 'connect', 'A', { session: 'a' }],
      [20, 'connect', 'B', { session: 'b' }],
      [40, 'disconnect', 'B', { session: 'b' }],
      [200, 'alive', 'A', { session: 'a', age: 200, addresses: ['192.0.2.7'] }],
    ];
    expect(heard(rows)).toEqual(['connect A', 'connect B', 'disconnect B']);
    expect(heard([...rows, [1200, 'alive', 'A', { session: 'a', age: 1200 }]]).at(-1)).toBe('connect A');
  });

  test('a disconnect that overtook its connect still counts', () => {
    const rows = [
      [0, 'connect', 'A'],
      [50, 'disconnect', 'B'],
      [55, 'connect', 'B', { time: 30 }],
    ];
    expect(heard(rows)).toEqual(['connect A', 'connect B', 'disconnect B']);
  });

  test('a repeated connect does not undo the disconnect after it', () => {
    const rows = [
      [0, 'connect', 'A', at('A', 0)],
      [30, 'disconnect', 'A', at('A', 30)],
      [31, 'connect', 'A', at('A', 0)],
    ];
    expect(heard(rows)).toEqual(['connect A', 'disconnect A']);
  });
});

describe('real moves', () => {
  test('a quick return is believed', () => {
    const rows = ['A', 'B', 'A'].map((place, i) => [i / 10, 'connect', place, at(place, i / 10)]);
    expect(heard(rows)).toEqual(['connect A', 'connect B', 'connect A']);
  });

  test('a controller can move one session by updates', () => {
    const updates = ['B', 'A'].map((place, i) => [60 * (i + 1), 'alive', place, { session: 's', age: 60 * (i + 1) }]);
    expect(heard([[0, 'connect', 'A', { session: 's' }], ...updates])).toEqual(['connect A', 'connect B', 'connect A']);
  });

  test('an update stands in for a lost Start', () => {
    const rows = [
      [0, 'connect', 'A', { session: 'a' }],
      [400, 'alive', 'B', { session: 'b', age: 300 }],
    ];
    expect(heard(rows)).toEqual(['connect A', 'connect B']);
  });

  test('a disconnect waits, and then comes out once', () => {
    let time = 0;
    const filter = new EventFilter({ now: () => time });
    for (const kind of ['connect', 'disconnect', 'disconnect'])
      filter.push({ kind, client: 'c1', accessPoint: 'A', time });
    time = 9;
    expect(filter.due()).toEqual([]);
    time = 10;
    expect(filter.due()).toEqual([{ kind: 'disconnect', client: 'c1', accessPoint: 'A', time: 10 }]);
    expect(filter.drain()).toEqual([]);
  });
});

describe("a sender's clock", () => {
  const tick = (arrival, stamp) => [arrival, 'connect', 'B', at('B', stamp, { client: `other at ${arrival}` })];
  const atA = (arrival) => [arrival, 'connect', 'A'];

  test.each([
    ['an hour back', -3600],
    ['back to 1970', -1e9],
    ['ahead', 5000],
  ])('that is set %s loses no move', (_, step) => {
    const rows = [tick(0, 1e9), atA(10), [20, 'connect', 'B', at('B', 1e9 + 20 + step)]];
    expect(heard(rows)).toEqual(['connect A', 'connect B']);
  });

  test('that is set back by minutes is followed once the lag is steady', () => {
    const rows = [tick(0, 0), tick(10, -290), tick(30, -270), atA(40), [50, 'connect', 'B', at('B', -250)]];
    expect(heard(rows)).toEqual(['connect A', 'connect B']);
  });

  test('is not blamed for a backlog', () => {
    const backlog = [tick(600, 10), tick(600, 11), tick(600, 12), [600, 'connect', 'B', at('B', 100)]];
    expect(heard([tick(0, 0), atA(200), ...backlog])).toEqual(['connect A']);
  });
});

test('addresses come out apart, with the time at which they were held', () => {
  const filter = new EventFilter({ now: () => 100 });
  expect(filter.push({ kind: 'connect', client: 'c1', accessPoint: 'A', addresses: ['192.0.2.7'], time: 70 })).toEqual([
    { kind: 'address', client: 'c1', addresses: ['192.0.2.7'], time: 70 },
    { kind: 'connect', client: 'c1', accessPoint: 'A', time: 100 },
  ]);
});

test('the stalest client past the limit, or one that is erased, is forgotten with its waiting disconnect', () => {
  const filter = new EventFilter({ maxClients: 2 });
  for (const client of ['c1', 'c2', 'c3']) {
    for (const kind of ['connect', 'disconnect']) filter.push({ kind, client, accessPoint: 'A', time: 0 });
  }
  filter.forget('c3');
  expect(filter.drain().map(({ client }) => client)).toEqual(['c2']);
});
