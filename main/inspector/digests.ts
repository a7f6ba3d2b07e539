import { createHash } from 'node:crypto';
import type { ResponseDiff } from '../../shared/contract/bodies.ts';
import { formatBytes } from '../../shared/format.ts';
import { toStream } from '../client/body.ts';
import { Content } from '../content/content.ts';
import { diffBodies } from '../content/diff.ts';
import type { SourceEntry } from '../sources/source.ts';
import { readDecoded } from '../sources/source-entry.ts';
import type { Body } from '../store/store.ts';

const MAX_COMPARED_BYTES = 16_000_000;

/** A decoded body, read as a stream. Only one that is small enough to compare line by line is kept. */
export interface Digest {
  hash: string;
  size: number;
  content: Content | undefined;
}

export async function digestOf(body: Body, contentType: string | undefined): Promise<Digest> {
  const hash = createHash('sha256');
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of toStream(body)) {
    hash.update(chunk);
    size += chunk.length;
    if (size <= MAX_COMPARED_BYTES) chunks.push(chunk);
  }
  const content = size <= MAX_COMPARED_BYTES ? new Content(Buffer.concat(chunks), contentType) : undefined;
  return { hash: hash.digest('hex'), size, content };
}

/** Gives `undefined` for a body that cannot be read. */
export function digestOfEntry(entry: SourceEntry): Promise<Digest | undefined> {
  return readDecoded(entry, Infinity)
    .then((body) => digestOf(body, entry.contentType))
    .catch(() => undefined);
}

export async function diffDigests(
  before: Digest | undefined,
  after: Digest | undefined,
): Promise<ResponseDiff['body']> {
  if (before === undefined || after === undefined)
    return { changed: true, summary: `The ${before ? 'new' : 'old'} body could not be read.`, lines: [] };
  if (before.content && after.content) return diffBodies(before.content, after.content);
  const changed = before.hash !== after.hash;
  const sizes = `${formatBytes(before.size)} before, and ${formatBytes(after.size)} now`;
  return {
    changed,
    summary: changed ? `It is too large to compare: ${sizes}.` : 'The body is the same.',
    lines: [],
  };
}
