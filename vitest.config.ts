import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    testTimeout: 30_000,
    setupFiles: ['test/support/no-ambient-proxy.ts'],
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
