import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    reporters: ['default', './test/support/skip-reporter.ts'],
    // Many tests wait on sockets and players, so even two cores can keep more files going.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    // Limits that only catch a hang: no test asserts on speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
