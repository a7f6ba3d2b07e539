import { decodeHead, encodeHead } from './head.ts';
import type { Entry } from './store.ts';

/** An entry as JSON, for the stores that have no columns. Its key is kept apart. */
export type EntryRecord = Pick<Entry, 'id' | 'variant' | 'bodyId' | 'size' | 'expiryOverrideMs'> & {
  head: string;
};

export function toRecord(entry: Entry): EntryRecord {
  const { id, variant, bodyId, size, expiryOverrideMs } = entry;
  return { id, variant, bodyId, size, expiryOverrideMs, head: encodeHead(entry) };
}

/** Gives `undefined` for a damaged record. */
export function fromRecord(key: string, { head, ...record }: EntryRecord): Entry | undefined {
  const response = decodeHead(head);
  return response && { ...response, ...record, key };
}
