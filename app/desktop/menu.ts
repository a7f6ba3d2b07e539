import { app, type BrowserWindow, type MenuItemConstructorOptions as Item, Menu } from 'electron';
import type { MenuCommand } from '../../shared/contract/desktop.ts';
import { pickPath } from './dialogs.ts';
import { sendCommand } from './gateway.ts';

const IS_MAC = process.platform === 'darwin';
const SEPARATOR: Item = { type: 'separator' };

const VIEWS = [
  ['entries', 'Entries'],
  ['redirects', 'Redirects'],
  ['request', 'Request'],
  ['traffic', 'Traffic'],
  ['proxy', 'Proxy'],
  ['overview', 'Overview'],
  ['settings', 'Settings'],
] as const;

function item(window: BrowserWindow, label: string, command: MenuCommand, accelerator?: string): Item {
  return { label, accelerator, click: () => sendCommand(window, command) };
}

function fileMenu(window: BrowserWindow, recent: string[]): Item[] {
  const pick = async (kind: 'file' | 'folder' | 'new-cache'): Promise<void> => {
    const location = await pickPath(window, { kind });
    if (location !== null)
      sendCommand(window, { type: 'open-cache', location, create: kind === 'new-cache' });
  };
  // A single & in a label marks an access key.
  const reopen = (location: string): Item =>
    item(window, location.replaceAll('&', '&&'), { type: 'open-cache', location, create: false });
  return [
    { label: 'New Cache…', accelerator: 'CmdOrCtrl+N', click: () => pick('new-cache') },
    { label: IS_MAC ? 'Open…' : 'Open File…', accelerator: 'CmdOrCtrl+O', click: () => pick('file') },
    {
      label: 'Open Folder…',
      accelerator: 'CmdOrCtrl+Shift+O',
      visible: !IS_MAC,
      click: () => pick('folder'),
    },
    { label: 'Open Recent', enabled: recent.length > 0, submenu: recent.map(reopen) },
    item(window, 'Open the Demo', { type: 'open-demo' }),
    SEPARATOR,
    item(window, 'Import…', { type: 'import' }),
    item(window, 'Export…', { type: 'export' }, 'CmdOrCtrl+E'),
    SEPARATOR,
    item(window, 'Close Cache', { type: 'close-cache' }),
    item(window, 'Nuke Cache…', { type: 'nuke' }),
    SEPARATOR,
    { role: IS_MAC ? 'close' : 'quit' },
  ];
}

function editMenu(window: BrowserWindow): Item[] {
  return [
    // The page knows whether this means the text being typed or the last change to the cache.
    item(window, 'Undo', { type: 'undo' }, 'CmdOrCtrl+Z'),
    { role: 'redo' },
    SEPARATOR,
    { role: 'cut' },
    { role: 'copy' },
    { role: 'paste' },
    { role: 'selectAll' },
    SEPARATOR,
    item(window, 'Filter Entries', { type: 'focus-filter' }, 'CmdOrCtrl+L'),
    item(window, 'Settings…', { type: 'show-view', view: 'settings' }, 'CmdOrCtrl+,'),
  ];
}

function viewMenu(window: BrowserWindow): Item[] {
  return [
    ...VIEWS.map(([view, label], index) =>
      item(window, label, { type: 'show-view', view }, `CmdOrCtrl+${index + 1}`),
    ),
    SEPARATOR,
    { role: 'resetZoom' },
    { role: 'zoomIn' },
    // The role's own key is Ctrl+Plus, which needs Shift on most keyboards.
    ...['=', 'numadd'].map(
      (key): Item => ({ role: 'zoomIn', accelerator: `CmdOrCtrl+${key}`, visible: false }),
    ),
    { role: 'zoomOut' },
    { role: 'togglefullscreen' },
    SEPARATOR,
    { role: 'reload' },
    { role: 'toggleDevTools' },
  ];
}

function helpMenu(window: BrowserWindow): Item[] {
  const shortcuts = item(window, 'Keyboard Shortcuts', { type: 'show-shortcuts' }, 'CmdOrCtrl+/');
  return IS_MAC
    ? [shortcuts]
    : [shortcuts, { label: `About ${app.name}`, click: () => app.showAboutPanel() }];
}

export function showMenu(window: BrowserWindow, recent: string[]): void {
  const own: Item[] = [
    { label: '&File', submenu: fileMenu(window, recent) },
    { label: '&Edit', submenu: editMenu(window) },
    { label: '&View', submenu: viewMenu(window) },
  ];
  const help: Item = { label: '&Help', role: 'help', submenu: helpMenu(window) };
  const template: Item[] = IS_MAC
    ? [{ role: 'appMenu' }, ...own, { role: 'windowMenu' }, help]
    : [...own, help];
  Menu.setApplicationMenu(Menu.buildFromTemplate(template));
}
