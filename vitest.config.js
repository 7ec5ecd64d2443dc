import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    setupFiles: ['test/support/setup.js'],
    testTimeout: 240_000,
    hookTimeout: 240_000,
    // Many tests wait for a server, a retry or Slurm, during which a core would be idle.
    maxWorkers: availableParallelism() + 1,
    isolate: false,
  },
});
