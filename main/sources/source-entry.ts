import type { EntryRow } from '../../shared/contract/entries.ts';
import { readAll } from '../client/body.ts';
import { contentCodings, decodeBody } from '../client/decoding/decoding.ts';
import { Content } from '../content/content.ts';
import type { Body, Entry } from '../store/store.ts';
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
    forPolicy: stored,
    known: stored ?? {},
    codings: contentCodings(stored?.headers ?? []),
    contentType: row.contentType ?? undefined,
    hasBody: true,
    version: `${stored?.bodyId}@${stored?.responseTimeMs}`,
    readBody,
  };
}

/** The body without its content-codings. Decoding past `maxBytes` fails with BODY_TOO_LARGE. */
export async function readDecoded(entry: SourceEntry, maxBytes: number): Promise<Body> {
  return decodeBody(await entry.readBody(), entry.codings, maxBytes);
}

export async function readContent(entry: SourceEntry, maxBytes: number): Promise<Content> {
  const bytes = await readAll(await readDecoded(entry, maxBytes), maxBytes);
  return new Content(bytes, entry.contentType);
}
