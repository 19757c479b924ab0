import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { exponential, randomIndex, seededRandom } from '../../common/random.js';
import { MobilityModel } from '../../predictors/mobility-model.js';
import { loadMobility } from '../../traces/load-mobility.js';

const DAY = 86_400;

function trained(rows, options) {
  const model = new MobilityModel(options);
  for (const [time, client, edge] of rows.toSorted((a, b) => a[0] - b[0])) model.observe(client, edge, time);
  return model;
}

/** Each visitor comes to `edge` once and, after `stay()` seconds, goes to `next()`, or away if that is null. */
function visits(edge, count, stay, next, { start = 0, every = 100 } = {}) {
  return Array.from({ length: count }, (_, visit) => {
    const [client, time, seconds] = [`${edge} ${start} ${visit}`, start + visit * every, stay()];
    return [
      [time, client, edge],
      [time + seconds, client, next()],
      [time + seconds + 0.001, client, null],
    ];
  }).flat();
}

function newcomer(model, edge, time) {
  model.observe('newcomer', null, time);
  model.observe(`newcomer at ${edge}`, edge, time);
  return `newcomer at ${edge}`;
}

describe('where', () => {
  test('probabilities approach the true shares', () => {
    const random = seededRandom(1);
    const model = trained(
      visits(
        'hall',
        3000,
        () => 30,
        () => (random() < 0.7 ? 'left' : 'right'),
      ),
    );
    const [first, second] = model.predict(newcomer(model, 'hall', 300_000), 300_030);
    expect([first.edge, second.edge]).toEqual(['left', 'right']);
    expect(Math.abs(first.probability - 0.7)).toBeLessThan(0.08);
    expect(Math.abs(second.probability - 0.3)).toBeLessThan(0.08);
  });

  test('an access point that was removed fades, and in the end is dropped', () => {
    const before = visits(
      'hall',
      2000,
      () => 30,
      () => 'old',
    );
    const after = (days) =>
      visits(
        'hall',
        20 * days,
        () => 30,
        () => 'new',
        { start: 3 * DAY, every: DAY / 20 },
      );
    const chanceOfOld = (days) => {
      const model = trained([...before, ...after(days)]);
      const time = (3 + days) * DAY;
      const chance = model
        .predict(newcomer(model, 'hall', time), time + 30)
        .find(({ edge }) => edge === 'old')?.probability;
      return [chance, model.toJSON().where.edges[0][1].exits.keys.length];
    };
    expect(chanceOfOld(0)[0]).toBeGreaterThan(0.9);
    expect(chanceOfOld(7)[0]).toBeLessThan(0.1);
    expect(chanceOfOld(300)[1]).toBe(1);
  });
});

describe('when', () => {
  test('learns how soon each edge is left', () => {
    const random = seededRandom(2);
    const stays = (edge, mean) =>
      visits(
        edge,
        1500,
        () => exponential(random, 1 / mean),
        () => 'exit',
      );
    const model = trained([...stays('corridor', 20), ...stays('office', 600)]);
    for (const [edge, mean] of [
      ['corridor', 20],
      ['office', 600],
    ]) {
      const chance = model.chanceOfLeaving(newcomer(model, edge, 160_000), 160_000, 30);
      expect(Math.abs(Math.log(chance / (1 - Math.exp(-30 / mean))))).toBeLessThan(0.35);
    }
  });

  test('stays that end without a handover lower the chance', () => {
    const random = seededRandom(3);
    const chance = (share) => {
      const model = trained(
        visits(
          'hall',
          1500,
          () => exponential(random, 1 / 60),
          () => (random() < share ? 'exit' : null),
        ),
      );
      return model.chanceOfLeaving(newcomer(model, 'hall', 160_000), 160_000, 10);
    };
    expect(chance(0.2) / chance(1)).toBeGreaterThan(0.12);
    expect(chance(0.2) / chance(1)).toBeLessThan(0.33);
  });

  test('learns which client is restless, and that one who has settled stays', () => {
    const random = seededRandom(4);
    const rows = [];
    for (const [client, isQuick] of [
      ['quick', () => true],
      ['slow', () => false],
      ['either', () => random() < 0.7],
    ]) {
      for (let time = 0, step = 0; time < 2 * DAY; time += exponential(random, isQuick() ? 1 / 30 : 1 / 900)) {
        rows.push([time, client, `edge${step++ % 3}`]);
      }
      rows.push([2 * DAY, client, 'edge3']);
    }
    const model = trained(rows);
    const soon = (client, after = 0) => model.chanceOfLeaving(client, 2 * DAY + after, 10);
    expect(soon('quick')).toBeGreaterThan(3 * soon('slow'));
    expect(soon('either')).toBeGreaterThan(3 * soon('either', 600));
    expect(soon('nobody')).toBe(0);
  });
});

test('memory stays bounded while devices change their addresses daily', () => {
  const random = seededRandom(5);
  const model = new MobilityModel({ maxClients: 20, halfLifeDays: 3650 });
  const sizes = [];
  for (let day = 0; day < 16; day++) {
    for (let step = 0; step < 2000; step++)
      model.observe(`${day} ${step % 20}`, `e${randomIndex(random, 40)}`, day * DAY + step * 20);
    if (day === 7 || day === 15) sizes.push(JSON.stringify(model).length);
  }
  expect(sizes[1] / sizes[0]).toBeLessThan(1.05);
  expect(model.toJSON().where.clients.length).toBe(20);
});

describe('saving', () => {
  test('a restored model goes on exactly as the original', async () => {
    const { times, clients, places, clientNames, accessPoints } = await loadMobility(['synthetic-campus:clients=40']);
    const rows = [...times].map((time, row) => [
      time,
      clientNames[clients[row]],
      accessPoints[places[row]]?.name ?? null,
    ]);
    const half = rows.length >> 1;
    const original = trained(rows.slice(0, half), { edges: accessPoints.slice(5), maxClients: 30 });
    const restored = MobilityModel.fromJSON(JSON.parse(JSON.stringify(original)));
    const outlooks = (model) =>
      rows.slice(half).map(([time, client, edge]) => {
        model.observe(client, edge, time);
        return [model.predict(client, time + 5)[0], model.chanceOfLeaving(client, time, 60)];
      });
    const expected = outlooks(original);
    expect(expected.filter(([where, when]) => where && when > 0).length).toBeGreaterThan(half / 2);
    expect(outlooks(restored)).toEqual(expected);
  });

  test('a model saved in format 1 opens', () => {
    const model = MobilityModel.fromJSON(
      JSON.parse(readFileSync(new URL('model-format-1.txt', import.meta.url), 'utf8')),
    );
    expect(model.predict('walker', 1230)[0].edge).toBe('Hall-AP2');
    expect(model.chanceOfLeaving('walker', 1200, 120)).toBeGreaterThan(0.5);
  });

  test.each([
    [() => null, 'not a roamcache model'],
    [(saved) => ({ ...saved, version: 2 }), 'has format 2'],
    [(saved) => ({ ...saved, when: {} }), 'damaged: when.weights'],
  ])('refuses %#', (spoil, message) => {
    expect(() => MobilityModel.fromJSON(spoil(new MobilityModel().toJSON()))).toThrow(message);
  });
});
