import { expect, test } from 'vitest';
import { readAccessPoints } from '../../traces/access-points.js';
import { readMobility } from '../../traces/read-mobility.js';
import { readRequests } from '../../traces/read-requests.js';
import { summariseTrace } from '../../traces/summary.js';
import { dataPath, describeWith } from '../support/needs.js';

// The counts come from an independent implementation of the same definitions.

describeWith({ data: ['kth'] }, 'KTH associations', () => {
  test('a named file is read without the list beside it', async () => {
    const summary = summariseTrace(await readMobility([dataPath('kth/2014_01_01.csv')]), 3600);
    expect(summary).toMatchObject({ events: 12_729, clients: 511, accessPoints: 543, handovers: 4002, positioned: 0 });
  });

  test('the folder is both days and the list', async () => {
    const trace = await readMobility([dataPath('kth')]);
    const counts = { events: 71_059, clients: 2323, accessPoints: 883, handovers: 27_332, positioned: 883, skipped: 0 };
    expect(summariseTrace(trace, 3600)).toMatchObject(counts);
    expect(summariseTrace(trace, Number.POSITIVE_INFINITY).handovers).toBe(27_954);
  });

  test('the list keeps the access points that have no floor', async () => {
    const list = await readAccessPoints(dataPath('kth/APlocations.txt'));
    expect(list.filter(({ position, group }) => position && group)).toHaveLength(1123);
    expect(list.filter(({ floor }) => floor === undefined)).toHaveLength(118);
  });
});

describeWith({ data: ['gps/NCSU', 'gps/KAIST'] }, 'GPS walks', () => {
  test.each([
    ['NCSU', { events: 42_829, clients: 35, handovers: 2083 }],
    ['KAIST', { events: 135_055, clients: 92, handovers: 10_120 }],
  ])('%s on a 200 m grid', async (site, counts) => {
    const trace = await readMobility([dataPath(`gps/${site}`)], { grid: 200 });
    expect(summariseTrace(trace, 3600)).toMatchObject({ ...counts, skipped: 0, wallClock: false, synthetic: false });
  });
});

describeWith({ data: ['requests'] }, 'request traces', () => {
  test('both encodings of CloudPhysics give the same requests', async () => {
    const text = await readRequests([dataPath('requests/cloudPhysicsIO.txt')]);
    const binary = await readRequests([dataPath('requests/cloudPhysicsIO.oracleGeneral.bin')]);
    expect([text.objects.length, text.objectCount, binary.objectCount]).toEqual([113_872, 48_974, 48_974]);
    expect(binary.objects).toEqual(text.objects);
  });

  test('the UMass layout is read, less the rows that name no video, and its 1988 row is pointed out', async () => {
    const trace = await readRequests([dataPath('requests/umass-youtube.dat')]);
    expect(trace).toMatchObject({ format: 'umass', wallClock: true, skipped: [{ count: 2375 }] });
    expect(trace.objects.length).toBe(37_500 - 2375);
    expect(trace.objectNames.filter((name) => name.includes('&'))).toEqual([]);
    expect(trace.warnings).toEqual([expect.stringMatching(/1 row is dated far .*1988-11-08 .*:37500/)]);
    expect(trace.times.at(-1) - trace.times[0]).toBeLessThan(86_400);
  });
});
