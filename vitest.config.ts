import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    testTimeout: 30_000,
    // Most tests wait on sockets and child processes, so no core is left to the runner itself.
    maxWorkers: availableParallelism(),
    expect: { poll: { timeout: 10_000 } },
    unstubEnvs: true,
    // The many programs that the tests start then compile the same bundles only once.
    env: { NODE_COMPILE_CACHE: resolve('node_modules/.cache/compiled') },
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
        // Loading the source again for each file would take longer than most of the tests.
        test: {
          name: 'unit',
          include: ['test/{app,main,shared,renderer,tools}/**/*.test.ts'],
          isolate: false,
        },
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
