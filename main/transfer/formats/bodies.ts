import { extname, join } from 'node:path';
import { fileNameFor } from '../../content/file-name.ts';
import { sniff } from '../../content/sniff.ts';
import { eachEntry, SkippedEntry } from '../each-entry.ts';
import { checkSound, chunksOf } from '../reading.ts';
import { folded, isPortable, startingWith, type Writer, writeChunks } from './writer.ts';

export const writeBodies: Writer = (transfer, folder, { maxDecodedBytes }) => {
  const unique = uniqueNames();
  return eachEntry(transfer, async (entry) => {
    checkSound(entry);
    const { url, redirectsTo } = entry.row;
    if (redirectsTo !== null) throw new SkippedEntry('It is a redirect.');
    const chunks = chunksOf(entry, maxDecodedBytes);
    const { value: start } = await chunks.next();
    if (!start?.length) throw new SkippedEntry('It has no body.');
    const sniffed = sniff(start, entry.contentType ?? undefined);
    const name = fileNameFor(url, sniffed);
    const path = join(hostFolder(url), isPortable(name) ? name : fileNameFor(null, sniffed));
    await writeChunks(join(folder, unique(path)), startingWith(start, chunks));
  });
};

function hostFolder(url: string | null): string {
  const name = URL.parse(url ?? '')?.host.replace(/[^a-z\d.-]|^\./g, '_') ?? '';
  return isPortable(name) ? name : 'unknown-host';
}

/** Gives `a.txt`, then `a~2.txt`. No name from a URL has a tilde, so these cannot meet one. */
function uniqueNames(): (path: string) => string {
  const uses = new Map<string, number>();
  return (path) => {
    const count = (uses.get(folded(path)) ?? 0) + 1;
    uses.set(folded(path), count);
    const extension = extname(path);
    return count === 1 ? path : `${path.slice(0, path.length - extension.length)}~${count}${extension}`;
  };
}
