import { basename, dirname, join } from 'node:path';
import { Folder } from '../../foreign/folder.ts';
import type { ForeignCache, ForeignRecord, Format } from '../../foreign/format.ts';
import { openCacheControl } from '../cachecontrol/format.ts';
import { damaged } from '../file-record.ts';
import { openRedirects, REDIRECTS_FILE } from './redirects.ts';
import { openSoap } from './soap.ts';
import { openSoup } from './soup.ts';

/** The independent parts of the folder, by name. Any may be absent. */
const PARTS = new Map<string, (folder: Folder) => ForeignCache>([
  ['soupcache', openSoup],
  [REDIRECTS_FILE, openRedirects],
  ['soapcache', openSoap],
  ['requestscache', (folder) => openCacheControl(join(folder.path, 'requestscache'))],
]);

export const tendril: Format = {
  name: 'tendril',
  unable: { expire: 'tendril stores no expiry of its own: each caller chooses how old an entry may be.' },
  recognises: (path, kind) => locate(path, kind === 'folder').names.length > 0,
  open(path) {
    const { folder, names } = locate(path, basename(path) !== REDIRECTS_FILE);
    return combined(
      new Map(
        [...PARTS].filter(([name]) => names.includes(name)).map(([name, open]) => [name, open(folder)]),
      ),
    );
  },
};

/** The parts that `path` means: those in it, or itself. A requestscache alone is CacheControl's to read. */
function locate(path: string, isFolder: boolean): { folder: Folder; names: string[] } {
  const name = basename(path);
  const isPart = isFolder ? name === 'soupcache' || name === 'soapcache' : name === REDIRECTS_FILE;
  const folder = new Folder(isPart || !isFolder ? dirname(path) : path);
  if (!isPart && !isFolder) return { folder, names: [] };
  const { files, folders } = folder.list();
  const present = [...PARTS.keys()].filter((part) =>
    (part === REDIRECTS_FILE ? files : folders).includes(part),
  );
  return { folder, names: present.filter((part) => !isPart || part === name) };
}

/** A ref is the name of a part, a colon, and the part's own ref. */
function combined(parts: Map<string, ForeignCache>): ForeignCache {
  const recordsOf = (name: string, records: readonly ForeignRecord[]): ForeignRecord[] =>
    records
      .filter(({ ref }) => ref.startsWith(`${name}:`))
      .map((record) => ({ ...record, ref: record.ref.slice(name.length + 1) }));
  return {
    async *records() {
      for (const [name, part] of parts)
        for await (const record of part.records()) yield { ...record, ref: `${name}:${record.ref}` };
    },
    body(record) {
      for (const [name, part] of parts) {
        const [own] = recordsOf(name, [record]);
        if (own) return part.body(own);
      }
      throw damaged(`${record.ref} names no entry of this cache.`);
    },
    hashesOf: (url) => [...parts.values()].flatMap((part) => part.hashesOf?.(url) ?? []),
    async remove(records) {
      for (const [name, part] of parts) {
        const own = recordsOf(name, records);
        if (own.length > 0) await part.remove?.(own);
      }
    },
    async sweep() {
      for (const part of parts.values()) await part.sweep?.();
    },
  };
}
