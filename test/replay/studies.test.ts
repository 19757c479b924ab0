import { expect, test } from 'vitest';
import { admissionStudies } from '../../reproduce/admission/studies.js';

async function quickly(name) {
  const shares = [];
  const study = admissionStudies.find((one) => one.name === name);
  const { findings } = await study.run({ quick: true, onProgress: (share) => shares.push(share) });
  expect(shares.at(-1)).toBe(1);
  const differing = findings.filter(({ agrees }) => !agrees);
  return { agreeing: findings.length - differing.length, unexplained: differing.filter(({ note }) => !note) };
}

// The counts are of what replay bears out today. docs/validation.md explains the rest.
test.each([
  ['icarus', 4],
  ['williams', 17],
  ['fang', 5],
  ['bernardini', 7],
])(
  'the quick %s study agrees on %i findings, and explains any other',
  async (name, agreeing) => {
    expect(await quickly(name)).toEqual({ agreeing, unexplained: [] });
  },
  300_000,
);
