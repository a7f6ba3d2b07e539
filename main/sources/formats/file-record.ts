import { CachescopeError, codeOf, messageOf } from '../../../shared/errors.ts';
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
    const problem =
      error instanceof CachescopeError ? error.message : `The file cannot be read (${messageOf(error)}).`;
    return { ...known, bodyForm: 'absent', problem };
  }
}
