import { join } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { MASK } from '../../../shared/secrets.ts';
import type { SourceEntry } from '../../sources/source.ts';
import { eachEntry, SkippedEntry } from '../each-entry.ts';
import { checkHasBody, chunksOf, headersFor, statusOf, urlOf } from '../reading.ts';
import { folded, isPortable, shownHeaders, startingWith, type Writer, writeChunks } from './writer.ts';

const MAX_PATH_BYTES = 700;

export const writeFixtures: Writer = async (transfer, root, { reveal, maxDecodedBytes }) => {
  const folders = new Set<string>();
  await eachEntry(transfer, async (entry) => {
    const names = namesFor(entry);
    for (let depth = 1; depth < names.length; depth++) folders.add(folded(join(...names.slice(0, depth))));
  });

  const files = new Set<string>();
  return eachEntry(transfer, async (entry) => {
    const wanted = join(...namesFor(entry));
    // Where `/a/b` needs `a` for a folder, FileHttp answers `/a` from `a.1`.
    const path = folders.has(folded(wanted)) ? `${wanted}.1` : wanted;
    if (files.has(folded(path)) || folders.has(folded(path)))
      throw new SkippedEntry('Another entry has the same path, and FileHttp goes by the path alone.');
    await writeChunks(
      join(root, path),
      startingWith(headOf(entry, reveal), chunksOf(entry, maxDecodedBytes)),
    );
    files.add(folded(path));
  });
};

/** The folders and the file in which FileHttp looks for the entry's URL. */
function namesFor(entry: SourceEntry): string[] {
  const path = percentDecode(urlOf(entry).pathname).replace(/\/$/, '/index');
  const names = path.split('/').filter((name) => name !== '');
  // A server must not get to write a repository's configuration into a user's project.
  const isSafe = names.every((name) => isPortable(name) && folded(name) !== '.git');
  if (!isSafe || Buffer.byteLength(path) > MAX_PATH_BYTES)
    throw new SkippedEntry('Its path is not a safe file name on every platform.');
  return names;
}

function headOf(entry: SourceEntry, reveal: boolean): Buffer {
  const status = statusOf(entry);
  if (entry.row.method === 'HEAD') throw new SkippedEntry('It answers a HEAD, and so has no body.');
  checkHasBody(entry);
  const lines = [['status', status], ...shownHeaders(headersFor(entry, []), reveal)];
  const head = lines.map(([name, value]) => `${name}: ${value}\n`).join('');
  // Headers are Latin-1, which has no bullet.
  return Buffer.from(`${head.replaceAll(MASK, 'masked')}\n`, 'latin1');
}
