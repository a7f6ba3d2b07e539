import { CachescopeError, codeOf, messageOf } from '../../../shared/errors.ts';
import { toStream } from '../../client/body.ts';
import type { Body } from '../../store/store.ts';
import type { Folder, OpenFile } from '../foreign/folder.ts';
import type { ForeignRecord } from '../foreign/format.ts';

/** What a parser throws for a file that breaks its format. */
export function damaged(problem: string): CachescopeError {
  return new CachescopeError('NOT_A_CACHE', problem);
}

/**
 * The record of a file that holds one entry. A failure of `parse` becomes its `problem`.
 * Gives `undefined` for a file that its tool has removed since the listing.
 */
export function fileRecord(
  folder: Folder,
  known: Pick<ForeignRecord, 'ref' | 'urlHash'>,
  parse: (file: OpenFile) => Omit<ForeignRecord, 'ref'>,
): ForeignRecord | undefined {
  try {
    return folder.use(known.ref, (file) => ({ ...known, storedAt: file.modifiedAt, ...parse(file) }));
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    return { ...known, bodyForm: 'absent', problem: problemOf(error) };
  }
}

/** For a body that the tool has compressed by itself, whose stored size is not that of the response. */
export async function withDecodedSize(record: ForeignRecord, body: () => Body): Promise<ForeignRecord> {
  try {
    let size = 0;
    for await (const chunk of toStream(body())) size += chunk.length;
    return { ...record, size };
  } catch (error) {
    return { ...record, problem: `Its body cannot be read: ${messageOf(error)}` };
  }
}

/** The record that `read` gives, or one with its failure as the `problem`. */
export function attemptRecord(ref: string, read: () => Omit<ForeignRecord, 'ref'>): ForeignRecord {
  try {
    return { ref, ...read() };
  } catch (error) {
    return { ref, bodyForm: 'absent', problem: problemOf(error) };
  }
}

function problemOf(error: unknown): string {
  return error instanceof CachescopeError ? error.message : `The entry cannot be read (${messageOf(error)}).`;
}

export function entryGone(): CachescopeError {
  return new CachescopeError('CACHE_UNAVAILABLE', 'The entry has left the cache. Open the cache again.');
}
