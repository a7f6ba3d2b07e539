import { join } from 'node:path';
import { app, BrowserWindow, dialog, Menu, nativeTheme, screen } from 'electron';
import { builtFile } from '../installation.ts';
import { MINIMUM_SIZE, recallSize, rememberSize } from './window-size.ts';

const CRASH_LOOP_MS = 5000;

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
