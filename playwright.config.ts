import { defineConfig } from '@playwright/test';
import './test/support/no-ambient-proxy.ts';
import { findChromium } from './tools/find-chromium.ts';

export default defineConfig({
  timeout: 60_000,
  expect: { timeout: 10_000 },
  workers: 1,
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  testMatch: '**/*.spec.ts',
  projects: [
    {
      name: 'e2e',
      testDir: 'test/e2e',
      use: {
        viewport: { width: 1360, height: 860 },
        screenshot: 'only-on-failure',
        launchOptions: { executablePath: findChromium() },
      },
    },
    { name: 'desktop', testDir: 'test/desktop' },
  ],
});
