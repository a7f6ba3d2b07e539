import { SqliteStore } from '../../store/sqlite/store.ts';
import { importEntries } from '../import.ts';
import type { Writer } from './writer.ts';

export const writeCache: Writer = async (batch, path, { rules }) => {
  const store = SqliteStore.open(path, { maxCacheBytes: false, maxEntryBytes: false });
  try {
    return await importEntries(batch, store, rules);
  } finally {
    store.close();
  }
};
