import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.{ts,tsx}'],
    // These only catch hangs. Speed is measured by the benchmark, never by a test.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
