import { type BrowserWindow, dialog, type OpenDialogOptions, type SaveDialogOptions } from 'electron';
import type { PathWanted } from '../../shared/contract/desktop.ts';

async function pickExisting(window: BrowserWindow, options: OpenDialogOptions): Promise<string | null> {
  const { filePaths } = await dialog.showOpenDialog(window, options);
  return filePaths[0] ?? null;
}

async function pickNew(window: BrowserWindow, options: SaveDialogOptions): Promise<string | null> {
  const { canceled, filePath } = await dialog.showSaveDialog(window, options);
  return canceled ? null : filePath;
}

/** Gives `null` if the user cancels. */
export function pickPath(window: BrowserWindow, wanted: PathWanted): Promise<string | null> {
  // Most caches live in hidden folders, such as ~/.npm. Only macOS can offer files and folders at once.
  const both = process.platform === 'darwin' ? (['openFile', 'openDirectory'] as const) : [];
  switch (wanted.kind) {
    case 'file':
      return pickExisting(window, {
        title: 'Open Cache File',
        properties: ['openFile', 'showHiddenFiles', ...both],
      });
    case 'folder':
      return pickExisting(window, {
        title: 'Open Cache Folder',
        properties: ['openDirectory', 'showHiddenFiles', ...both],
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
