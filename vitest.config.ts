import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    testTimeout: 30_000,
    expect: { poll: { timeout: 10_000 } },
    setupFiles: ['test/support/no-ambient-proxy.ts'],
    // `npm run test:coverage` names the tests that are measured.
    coverage: {
      include: ['main/{policy,store}/**/*.ts'],
      reporter: ['text'],
      reportsDirectory: 'node_modules/.cache/coverage',
      thresholds: { 'main/policy/**': { branches: 90 }, 'main/store/**': { branches: 90 } },
    },
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['test/{app,main,shared,renderer,tools}/**/*.test.ts'] },
      },
      {
        extends: true,
        test: { name: 'servers', include: ['test/e2e/**/*.test.ts'], hookTimeout: 30_000 },
      },
      {
        extends: true,
        test: { name: 'faults', include: ['test/faults/**/*.test.ts'] },
      },
    ],
  },
});
