import { defineConfig } from 'vitest/config';

const SLOW = 'test/**/*.slow.test.{ts,tsx}';
// These only catch hangs. Speed is measured by the benchmark, never by a test.
const limits = { testTimeout: 600_000, hookTimeout: 600_000 };

export default defineConfig({
  test: {
    // Many tests wait for a child process or a terminal, so no core needs to be kept free for the runner.
    maxWorkers: '100%',
    projects: [
      { test: { name: 'quick', include: ['test/**/*.test.{ts,tsx}'], exclude: [SLOW], ...limits } },
      { test: { name: 'slow', include: [SLOW], ...limits } },
    ],
  },
});
