import { createHash } from 'node:crypto';
import type { Folder } from '../../foreign/folder.ts';
import type { ForeignCache } from '../../foreign/format.ts';
import { fileRecord } from '../file-record.ts';
import { hashedFiles, removeFiles } from './hashed-files.ts';
import { redirectRecords } from './redirects.ts';

/** Bare bodies, each named by the hash of its URL as the caller spelled it. */
export function openSoup(folder: Folder): ForeignCache {
  return {
    *records() {
      const knownUrls = redirectRecords(folder).flatMap(({ url, redirectsTo }) =>
        [url ?? [], redirectsTo ?? []].flat(),
      );
      const urls = new Map(knownUrls.map((url) => [md5(url), url]));
      for (const { ref, hash } of hashedFiles(folder, 'soupcache')) {
        const record = fileRecord(folder, { ref, urlHash: hash }, ({ size }) => ({
          url: urls.get(hash),
          method: 'GET',
          bodyForm: 'received',
          size,
        }));
        if (record) yield record;
      }
    },
    body: ({ ref }) => folder.body(ref),
    hashesOf: (url) => spellingsOf(url).map(md5),
    remove: (records) => removeFiles(folder, records),
  };
}

function spellingsOf(url: string): string[] {
  const parsed = URL.parse(url);
  if (!parsed) return [url];
  return [...new Set([url, parsed.href, ...(parsed.href === `${parsed.origin}/` ? [parsed.origin] : [])])];
}

function md5(text: string): string {
  return createHash('md5').update(text).digest('hex');
}
