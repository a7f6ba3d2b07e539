import { dirname, join } from 'node:path';
import { app, type BrowserWindow, dialog, type OpenDialogOptions, type SaveDialogOptions } from 'electron';
import type { PathWanted } from '../../shared/contract/desktop.ts';

let lastFolder: string | undefined;

/** Without one, Electron 43 and later would start each dialog in Downloads. */
function startFolder(): string {
  return lastFolder ?? app.getPath('home');
}

function remembered(path: string | null): string | null {
  if (path !== null) lastFolder = dirname(path);
  return path;
}

async function pickExisting(window: BrowserWindow, options: OpenDialogOptions): Promise<string | null> {
  const [path = null] = (await dialog.showOpenDialog(window, { defaultPath: startFolder(), ...options }))
    .filePaths;
  return remembered(path);
}

async function pickNew(window: BrowserWindow, options: SaveDialogOptions): Promise<string | null> {
  const { canceled, filePath } = await dialog.showSaveDialog(window, {
    ...options,
    defaultPath: join(startFolder(), options.defaultPath ?? ''),
  });
  return remembered(canceled ? null : filePath);
}

/** Gives `null` if the user cancels. */
export function pickPath(window: BrowserWindow, wanted: PathWanted): Promise<string | null> {
  // Most caches live in hidden folders, such as ~/.npm. On Linux only the user can have those shown.
  const hidden = process.platform === 'linux' ? [] : (['showHiddenFiles'] as const);
  const hint = process.platform === 'linux' ? ' (Ctrl+H shows hidden folders)' : '';
  // Only macOS can offer files and folders at once.
  const both = process.platform === 'darwin' ? (['openFile', 'openDirectory'] as const) : [];
  switch (wanted.kind) {
    case 'file':
      return pickExisting(window, {
        title: `Open Cache File${hint}`,
        properties: ['openFile', ...hidden, ...both],
      });
    case 'folder':
      return pickExisting(window, {
        title: `Open Cache Folder${hint}`,
        properties: ['openDirectory', ...hidden, ...both],
      });
    case 'new-cache':
      return pickNew(window, {
        title: 'New Cache',
        buttonLabel: 'Create',
        defaultPath: 'Untitled.cachescope',
        filters: [{ name: 'Caches', extensions: ['cachescope', 'db', 'sqlite', 'sqlite3'] }],
        properties: ['createDirectory'],
      });
    case 'export':
      return pickNew(window, {
        title: 'Export',
        buttonLabel: 'Choose',
        defaultPath: wanted.name,
        properties: ['createDirectory', 'showOverwriteConfirmation'],
      });
  }
}
