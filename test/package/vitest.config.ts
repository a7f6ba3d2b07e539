import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/package/*.test.ts'],
    setupFiles: ['test/support/no-ambient-proxy.ts'],
    testTimeout: 60_000,
    // The first installation on Node 20 may compile SQLite.
    hookTimeout: 600_000,
  },
});
