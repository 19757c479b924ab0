import { describe, expect, test } from 'vitest';
import { Prediction } from '../../predictors/predictor.js';
import { predictors } from '../../predictors/predictors.js';
import { scorePredictor } from '../../predictors/score.js';
import { loadMobility } from '../../traces/load-mobility.js';
import { groupIntoEdges, loadGrouping } from '../../traces/site-plan.js';
import { dataPath, describeWith } from '../support/needs.js';
import { tour, traceOf } from '../support/traces.js';

test('the neighbour graph is undirected and keeps its three most recent neighbours', () => {
  const graph = predictors.choose('neighbour-graph').create({});
  for (const [from, to] of [
    [0, 1],
    [2, 0],
    [0, 3],
    [1, 0],
    [0, 4],
  ])
    graph.learn(0, from, to, 0);
  const neighboursOf = (edge) => {
    const prediction = new Prediction();
    graph.predict(0, edge, 0, prediction);
    return [...prediction.edges.slice(0, prediction.count)];
  };
  expect([0, 2, 5].map(neighboursOf)).toEqual([[4, 1, 3], [0], []]);
});

describe('what each predictor can learn', () => {
  const top1 = (rows, name) => scorePredictor(traceOf(rows), name).top1;

  test('a handover is predicted before it is learned, so a first move is a miss', () => {
    expect(top1(tour('a', ['A', 'B'], { laps: 3 }), 'markov')).toBe(3 / 5);
  });

  test('the way one came: markov2 and learned', () => {
    const corridor = tour('a', ['A', 'B', 'C', 'B'], { laps: 100 });
    expect(top1(corridor, 'markov')).toBeLessThan(0.76);
    for (const name of ['markov2', 'learned']) expect(top1(corridor, name)).toBeGreaterThan(0.93);
  });

  test("a client's own habit: client-markov and learned", () => {
    const rows = ['X', 'Y', 'Z'].flatMap((office, start) =>
      tour(office, ['gate', 'hall', office], { laps: 60, start }),
    );
    expect(top1(rows, 'markov2')).toBeLessThan(0.8);
    for (const name of ['client-markov', 'learned']) expect(top1(rows, name)).toBeGreaterThan(0.93);
  });

  test('the time of day: learned', () => {
    const rows = Array.from({ length: 600 }, (_, visit) => {
      const time = visit * 3600 * 2;
      return tour(`visitor${visit}`, ['hall', time % 86_400 < 43_200 ? 'class' : 'canteen'], { start: time });
    }).flat();
    expect(top1(rows, 'learned')).toBeGreaterThan(top1(rows, 'learned:without=time-of-day') + 0.05);
  });

  test('a place nobody has been to yet: learned, from positions', () => {
    const places = Array.from({ length: 200 }, (_, index) => ({
      name: `p${index}`,
      position: { x: 50 * index, y: 0 },
    }));
    const trace = traceOf(
      tour(
        'a',
        places.map(({ name }) => name),
      ),
      places,
    );
    expect(scorePredictor(trace, 'markov').top3).toBe(0);
    expect(scorePredictor(trace, 'learned').top1).toBeGreaterThan(0.9);
  });

  test("the device's course: heading, while learned never reads it", async () => {
    const trace = await loadMobility(['random-waypoint:clients=20:duration=3600']);
    const blind = { ...trace, positions: undefined };
    expect(scorePredictor(trace, 'heading').top1).toBeGreaterThan(0.8);
    expect(() => scorePredictor(blind, 'heading')).toThrow(/position track/);
    expect(scorePredictor(trace, 'learned')).toEqual(scorePredictor(blind, 'learned'));
  });
});

describeWith({ data: ['kth', 'gps'] }, 'predictors on real traces', () => {
  const kth = () => loadMobility([dataPath('kth')]);
  const walks = (site) => () => loadMobility([dataPath(`gps/${site}`)], { grid: 200 });
  const byBuilding = async () => groupIntoEdges(await kth(), await loadGrouping({ edges: 'building' }));

  // Pairs of top-1 and top-3 from an independent implementation: neighbour graph, Markov, and its learned mixture.
  test.each([
    ['KTH', kth, [0.251, 0.458], [0.252, 0.468], [0.334, 0.562]],
    ['KTH by building', byBuilding, [0.53, 0.727], [0.592, 0.782], [0.628, 0.805]],
    ['NCSU', walks('NCSU'), [0.292, 0.55], [0.374, 0.531], [0.45, 0.623]],
    ['KAIST', walks('KAIST'), [0.364, 0.692], [0.444, 0.704], [0.532, 0.758]],
  ])('%s: the baselines match, and learned is better and calibrated', async (_, load, graph, markov, mixture) => {
    const trace = await load();
    for (const [name, [top1, top3]] of [
      ['neighbour-graph', graph],
      ['markov', markov],
    ]) {
      expect(scorePredictor(trace, name)).toMatchObject({
        top1: expect.closeTo(top1, 2),
        top3: expect.closeTo(top3, 2),
      });
    }
    const learned = scorePredictor(trace, 'learned');
    expect(learned.top1).toBeGreaterThan(mixture[0] + 0.01);
    expect(learned.top3).toBeGreaterThan(mixture[1] + 0.01);
    expect(learned.calibrationError).toBeLessThan(0.06);
  });
});
