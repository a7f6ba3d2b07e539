import { decodeHead } from '../head.ts';
import type { Entry, NewEntry } from '../store.ts';
import { summarise } from '../summary.ts';

export interface EntryColumns {
  id: number;
  key: string;
  variant: string;
  response_id: number;
  size: number;
  expiry_override: number | null;
  head: unknown;
}

export const SELECT_ENTRY = `
  SELECT entries.id, key, variant, response_id, size, expiry_override, head
  FROM entries LEFT JOIN responses ON responses.id = response_id`;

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
export function toEntry({
  id,
  key,
  variant,
  response_id,
  size,
  expiry_override,
  head,
}: EntryColumns): Entry | undefined {
  const response = decodeHead(head);
  const columns = {
    expiryOverrideMs: expiry_override,
    id: String(id),
    bodyId: String(response_id),
    key,
    variant,
    size,
  };
  return response && Object.assign(response, columns);
}
