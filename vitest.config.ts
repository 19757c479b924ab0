import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** Real players follow live streams by the clock, so they get the machine to themselves. */
const PLAYERS = ['test/players/**/*.test.ts', 'test/deploy/roaming.test.ts'];

// Tests with real browsers, players and servers can lose a race on a busy machine. CI tries once more, and names each that needed it.
const retry = process.env.CI ? 1 : 0;
// Limits that only catch a hang: no test asserts on speed.
const limits = { retry, testTimeout: 120_000, hookTimeout: 120_000, expect: { poll: { timeout: 20_000 } } };

export default defineConfig({
  test: {
    reporters: ['default', './test/support/skip-reporter.ts'],
    projects: [
      {
        test: {
          ...limits,
          name: 'main',
          include: ['test/**/*.test.ts'],
          exclude: PLAYERS,
          // Many tests wait on sockets, so even two cores can keep three files going.
          maxWorkers: Math.max(3, availableParallelism() - 1),
        },
      },
      { test: { ...limits, name: 'players', include: PLAYERS, maxWorkers: 1, sequence: { groupOrder: 1 } } },
    ],
  },
});
