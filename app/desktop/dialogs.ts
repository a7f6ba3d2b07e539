import { type BrowserWindow, dialog } from 'electron';

const CACHE_FILES = { name: 'Caches', extensions: ['db', 'sqlite', 'sqlite3'] };
const ALL_FILES = { name: 'All Files', extensions: ['*'] };

/** Gives `null` if the user cancels. */
export async function pickCache(window: BrowserWindow, purpose: 'open' | 'create'): Promise<string | null> {
  if (purpose === 'create') {
    const { canceled, filePath } = await dialog.showSaveDialog(window, {
      title: 'New Cache',
      buttonLabel: 'Create',
      defaultPath: 'cache.db',
      filters: [CACHE_FILES],
      properties: ['createDirectory'],
    });
    return canceled ? null : filePath;
  }
  const { filePaths } = await dialog.showOpenDialog(window, {
    title: 'Open Cache',
    filters: [CACHE_FILES, ALL_FILES],
    properties: ['openFile'],
  });
  return filePaths[0] ?? null;
}
