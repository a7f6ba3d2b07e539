import type { Folder } from '../../foreign/folder.ts';
import type { ForeignRecord } from '../../foreign/format.ts';

/** The files in `part` that are named by an MD5 hash. */
export function* hashedFiles(folder: Folder, part: string): Generator<{ ref: string; hash: string }> {
  for (const hash of folder.list(part).files)
    if (/^[\da-f]{32}$/.test(hash)) yield { ref: `${part}/${hash}`, hash };
}

export function removeFiles(folder: Folder, records: readonly ForeignRecord[]): void {
  for (const { ref } of records) folder.remove(ref);
}
