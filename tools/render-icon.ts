import { readFileSync } from 'node:fs';
import { chromium } from '@playwright/test';
import { findChromium } from './find-chromium.ts';

// Renders app/desktop/icon.svg to icon.png, from which electron-builder makes each platform's icons.

const browser = await chromium.launch({ executablePath: findChromium() });
const page = await browser.newPage({ viewport: { width: 512, height: 512 } });
await page.setContent(`<body style="margin: 0">${readFileSync('app/desktop/icon.svg', 'utf8')}</body>`);
await page.screenshot({ path: 'app/desktop/icon.png', omitBackground: true });
await browser.close();
