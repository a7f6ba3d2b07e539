import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { app, BrowserWindow, dialog, Menu, nativeTheme, screen } from 'electron';
import type { LocalProxyInfo } from '../../shared/contract/traffic.ts';
import { builtFile } from '../installation.ts';
import { MINIMUM_SIZE, recallSize, rememberSize } from './window-size.ts';

const CRASH_LOOP_MS = 5000;
const ANSWER_MS = 2000;

function forbidLeaving({ webContents }: BrowserWindow): void {
  webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  webContents.on('will-frame-navigate', (event) => event.preventDefault());
  webContents.on('will-attach-webview', (event) => event.preventDefault());
}

/** A second crash in a row asks first, so that the window cannot reload for ever. */
function reloadAfterCrash(window: BrowserWindow): void {
  let lastCrashAtMs = Number.NEGATIVE_INFINITY;
  window.webContents.on('render-process-gone', async (_event, { reason }) => {
    if (reason === 'clean-exit') return;
    if (performance.now() - lastCrashAtMs < CRASH_LOOP_MS) {
      const { response } = await dialog.showMessageBox(window, {
        type: 'error',
        message: 'The window keeps crashing.',
        detail: `The reason given is "${reason}". Your cache is not affected.`,
        buttons: ['Reload', 'Quit'],
      });
      if (response === 1) return app.quit();
    }
    lastCrashAtMs = performance.now();
    // Chromium is still clearing away the dead process while this event runs.
    setImmediate(() => window.isDestroyed() || window.reload());
  });
}

/** Electron has no context menu of its own, even for text. */
function offerTextMenu(window: BrowserWindow): void {
  window.webContents.on('context-menu', (_event, { isEditable, selectionText }) => {
    if (!isEditable && selectionText === '') return;
    const roles = isEditable ? (['cut', 'copy', 'paste', 'selectAll'] as const) : (['copy'] as const);
    Menu.buildFromTemplate(roles.map((role) => ({ role }))).popup({ window });
  });
}

/** The local proxy ends with the window, and the programs that use it would then fail. */
export function askBeforeClosing(
  window: BrowserWindow,
  localProxy: () => Promise<LocalProxyInfo | null>,
): void {
  let state: 'open' | 'asking' | 'closing' = 'open';
  async function mayClose(): Promise<boolean> {
    // An inspector that is busy or has failed must not keep the window open.
    const proxy = await Promise.race([localProxy().catch(() => null), delay(ANSWER_MS, null)]);
    if (proxy === null || proxy.connections === 0) return true;
    const { response } = await dialog.showMessageBox(window, {
      type: 'question',
      message: 'Programs have been using the local proxy.',
      detail: `Closing the window stops the proxy at ${proxy.url}, and their next requests will fail.`,
      buttons: ['Keep It Open', 'Close Anyway'],
      cancelId: 0,
    });
    return response === 1;
  }
  window.on('close', async (event) => {
    if (state === 'closing') return;
    event.preventDefault();
    if (state === 'asking') return;
    state = 'asking';
    state = (await mayClose()) ? 'closing' : 'open';
    if (state === 'closing') window.close();
  });
}

export function createWindow(): BrowserWindow {
  const sizeFile = join(app.getPath('userData'), 'window.json');
  const { maximized, ...size } = recallSize(sizeFile, screen.getPrimaryDisplay().workAreaSize);
  const window = new BrowserWindow({
    ...size,
    minWidth: MINIMUM_SIZE.width,
    minHeight: MINIMUM_SIZE.height,
    title: app.name,
    icon: builtFile('icon.png'),
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#17191d' : '#ffffff',
    webPreferences: {
      preload: builtFile('preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  });
  if (maximized) window.maximize();
  window.on('close', () => {
    const { width, height } = window.getNormalBounds();
    rememberSize(sizeFile, { width, height, maximized: window.isMaximized() });
  });
  forbidLeaving(window);
  reloadAfterCrash(window);
  offerTextMenu(window);
  return window;
}
