import type { EntryRow } from '../../shared/contract/entries.ts';
import { contentCodings } from '../client/decoding.ts';
import type { Entry } from '../store/store.ts';
import type { SourceEntry } from './source.ts';

/** An entry of one of our own stores, which record everything. `stored` is missing if it is damaged. */
export function ownEntry(
  row: EntryRow,
  stored: Entry | undefined,
  readBody: SourceEntry['readBody'],
): SourceEntry {
  return {
    row,
    response: stored,
    judged: stored,
    known: stored ?? {},
    codings: contentCodings(stored?.headers ?? []),
    contentType: row.contentType ?? undefined,
    hasBody: true,
    version: `${stored?.bodyId}@${stored?.responseTimeMs}`,
    readBody,
  };
}
