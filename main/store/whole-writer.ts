import { CachescopeError } from '../../shared/errors.ts';
import { formatBytes } from '../../shared/format.ts';
import type { Entry, EntryWriter } from './store.ts';

/** For a store that takes a body in one piece, which is held in memory until then. `storeName` starts a sentence. */
export function wholeWriter(
  storeName: string,
  maxBytes: number,
  save: (body: Buffer) => Promise<Entry>,
): EntryWriter {
  let chunks: Buffer[] = [];
  let size = 0;
  return {
    append(chunk) {
      size += chunk.length;
      if (size > maxBytes) {
        throw new CachescopeError(
          'BODY_TOO_LARGE',
          `${storeName} takes bodies of up to ${formatBytes(maxBytes)}. Use a SQLite cache for larger ones.`,
        );
      }
      chunks.push(chunk);
    },
    commit: () => save(Buffer.concat(chunks)),
    discard() {
      chunks = [];
    },
  };
}
