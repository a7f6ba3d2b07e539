import { decodeHead } from '../head.ts';
import type { Entry, NewEntry, Sibling } from '../store.ts';
import { summarise } from '../summary.ts';
import type { Connection } from './connection.ts';

/** As `SELECT_ENTRY` gives them. A list is several times quicker to get from SQLite than an object. */
export type EntryColumns = [
  id: number,
  key: string,
  variant: string,
  responseId: number,
  size: number,
  expiryOverride: number | null,
  head: unknown,
  ...more: unknown[],
];

export const ENTRY_COLUMNS = 'entries.id, key, variant, response_id, size, expiry_override, head';
/** Compare with `+?` after this. For a bare `?`, SQLite plans the statement anew each time, in case a partial index fits. */
export const FROM_ENTRIES = 'FROM entries LEFT JOIN responses ON responses.id = response_id';

/** The columns of `entries` that follow from its response, in the order of `responseValues`. */
export const RESPONSE_COLUMNS = `
  key, variant, response_id, size, url, host, method, status, content_type, media_type, redirects_to,
  stored_at, expires_at, expiry_override, edited`;
export const RESPONSE_PARAMETERS = RESPONSE_COLUMNS.replace(/\w+/g, '?');

export function responseValues(entry: NewEntry, responseId: number, size: number): unknown[] {
  const {
    url,
    host,
    method,
    status,
    contentType,
    mediaType,
    redirectsTo,
    storedAt,
    expiresAt,
    expiryOverride,
  } = summarise(entry);
  const described = [url, host, method, status, contentType, mediaType, redirectsTo];
  return [
    entry.key,
    entry.variant,
    responseId,
    size,
    ...described,
    storedAt,
    expiresAt,
    expiryOverride,
    entry.isEdited ? 1 : 0,
  ];
}

/** Gives `undefined` for a damaged row. */
export function toEntry([id, key, variant, responseId, size, expiryOverrideMs, head]: EntryColumns):
  | Entry
  | undefined {
  const response = decodeHead(head);
  if (response === undefined) return undefined;
  const entry = response as Entry;
  // One by one, which is several times quicker than a spread, and every cold hit comes this way.
  entry.expiryOverrideMs = expiryOverrideMs;
  entry.id = String(id);
  entry.bodyId = String(responseId);
  entry.key = key;
  entry.variant = variant;
  entry.size = size;
  return entry;
}

const SELECT_SIBLINGS = `
  SELECT CAST(entries.id AS TEXT) AS id, key, stored_at AS storedAt, concat_ws(' ', status, size, checksums) AS content ${FROM_ENTRIES}`;

/** A key is the address, then any query after `?`, and then any digest of a request body after `#`. */
export function siblingsIn(sql: Connection, address: string, key: string, limit: number): Sibling[] {
  const between = (from: string, to: string, order: string): Sibling[] =>
    sql.rows(
      `${SELECT_SIBLINGS} WHERE key >= +? AND key < +? ORDER BY key ${order} LIMIT ?`,
      from,
      to,
      limit,
    );
  return [
    [address, `${address}$`],
    [`${address}?`, `${address}@`],
  ].flatMap(([from = '', to = '']) => {
    const middle = key >= from && key < to ? key : to;
    return [...between(from, middle, 'DESC'), ...between(middle, to, 'ASC')];
  });
}
