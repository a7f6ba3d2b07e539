import { readAll } from '../client/body.ts';
import { contentCodings, decodeBody } from '../client/decoding.ts';
import type { EntryWriter, Store } from '../store/store.ts';

/** `store`, but a body that does not decode is never committed, and so cannot replace one that does. */
export function checkedStore(store: Store, maxDecodedBytes: number): Store {
  return {
    lookup: (key) => store.lookup(key),
    readBody: (entry) => store.readBody(entry),
    write: (entry) => checkedWriter(store.write(entry), contentCodings(entry.headers), maxDecodedBytes),
    update: (entry) => store.update(entry),
    remove: (entry) => store.remove(entry),
    recordUse: (status, entry, nowMs) => store.recordUse(status, entry, nowMs),
    close: () => store.close(),
  };
}

function checkedWriter(writer: EntryWriter, codings: string[], maxDecodedBytes: number): EntryWriter {
  if (codings.length === 0) return writer;
  const chunks: Buffer[] = [];
  return {
    append(chunk) {
      chunks.push(chunk);
      return writer.append(chunk);
    },
    async commit() {
      await readAll(decodeBody(Buffer.concat(chunks), codings, maxDecodedBytes));
      return writer.commit();
    },
    discard: () => writer.discard(),
  };
}
