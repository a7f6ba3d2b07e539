import { hash } from 'node:crypto';
import { type Fields, fieldsOf, parseFields } from '../json-fields.ts';

/** The start of every key that make-fetch-happen, npm's HTTP client, writes. */
export const HTTP_KEY_PREFIX = 'make-fetch-happen:request-cache:';

const CHECKSUM_LENGTH = 40;

/** One line of an index file. */
export interface Line {
  text: string;
  key: string;
  fields: Fields;
  metadata: Fields;
  /** Tells apart the entries of one file. A line replaces an earlier one of the same variant. */
  variant: string;
}

interface Bucket {
  live: Line[];
  /** It has text, and not one line that can be read. */
  isDamaged: boolean;
}

/** An index file is a log of writes and deletions. Like cacache, this passes over lines that were torn. */
export function parseBucket(text: string): Bucket {
  let live: Map<string, Map<string, Line>> | undefined;
  for (const lineText of text.split('\n')) {
    const line = parseLine(lineText);
    if (line === undefined) continue;
    live ??= new Map();
    if (isDeletion(line)) live.delete(line.key);
    else live.set(line.key, (live.get(line.key) ?? new Map()).set(line.variant, line));
  }
  if (live === undefined) return { live: [], isDamaged: text.trim() !== '' };
  return { live: [...live.values()].flatMap((variants) => [...variants.values()]), isDamaged: false };
}

export function formatBucket(lines: readonly Line[]): string {
  return lines.map(({ text }) => `\n${text}`).join('');
}

function parseLine(text: string): Line | undefined {
  if (text[CHECKSUM_LENGTH] !== '\t') return undefined;
  const json = text.slice(CHECKSUM_LENGTH + 1);
  const fields = text.startsWith(hash('sha1', json)) ? parseFields(json) : undefined;
  if (typeof fields?.key !== 'string') return undefined;
  const metadata = fieldsOf(fields.metadata);
  return { text, key: fields.key, fields, metadata, variant: variantOf(fields.key, metadata) };
}

/** A redirect has no content either, but it has a status. */
function isDeletion({ key, fields, metadata }: Line): boolean {
  return !fields.integrity && !(key.startsWith(HTTP_KEY_PREFIX) && metadata.status);
}

/** make-fetch-happen compares these parts of two requests and no others, whatever Vary says. */
function variantOf(key: string, metadata: Fields): string {
  if (!key.startsWith(HTTP_KEY_PREFIX)) return hash('sha1', key).slice(0, 12);
  const headers = fieldsOf(metadata.reqHeaders);
  const compared = [
    fieldsOf(metadata.options).compress !== false,
    headers.host ?? '',
    headers.accept ?? '*/*',
    headers['accept-language'] ?? '*',
    headers['accept-encoding'] ?? 'identity',
  ];
  return hash('sha1', key + JSON.stringify(compared).replaceAll(' ', '')).slice(0, 12);
}
