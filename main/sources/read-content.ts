import { readAll } from '../client/body.ts';
import { decodeBody } from '../client/decoding.ts';
import { Content } from '../content/content.ts';
import type { Body } from '../store/store.ts';
import type { SourceEntry } from './source.ts';

/** The body without its content-codings. Decoding past `maxBytes` fails with BODY_TOO_LARGE. */
export async function readDecoded(entry: SourceEntry, maxBytes: number): Promise<Body> {
  return decodeBody(await entry.readBody(), entry.codings, maxBytes);
}

export async function readContent(entry: SourceEntry, maxBytes: number): Promise<Content> {
  const bytes = await readAll(await readDecoded(entry, maxBytes), maxBytes);
  return new Content(bytes, entry.contentType);
}
