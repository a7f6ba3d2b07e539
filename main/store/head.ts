import type { ForcedLifetime, StoredResponse } from '../policy/model.ts';
import { concealHeaders } from './fingerprints.ts';
import type { Entry } from './store.ts';

/** What every store keeps of a response as JSON. */
export type Head = Omit<StoredResponse, 'expiryOverrideMs'>;

/** The file format's name for `forced` is `kept`. */
type SavedHead = Omit<Head, 'forced'> & { kept?: ForcedLifetime };

export function encodeHead(response: StoredResponse): string {
  const { method, url, requestHeaders, identity, scope, status, statusText, httpVersion, headers } = response;
  const { requestTimeMs, responseTimeMs, forced: kept, requestBody, cookies, isEdited, expiredBy } = response;
  const request = {
    method,
    url,
    requestHeaders,
    identity,
    scope,
    requestTimeMs,
    kept,
    requestBody,
    cookies,
    isEdited,
    expiredBy,
  };
  return JSON.stringify({
    ...request,
    status,
    statusText,
    httpVersion,
    headers,
    responseTimeMs,
  } satisfies SavedHead);
}

/** Gives `undefined` for a damaged record. Checked by hand: a schema library would slow every start. */
export function decodeHead(json: unknown): Head | undefined {
  try {
    const head: SavedHead & Head = JSON.parse(String(json));
    const isSound =
      [head.method, head.url, head.statusText, head.httpVersion].every(isText) &&
      [head.status, head.requestTimeMs, head.responseTimeMs].every(Number.isFinite) &&
      (head.scope === 'private' || head.scope === 'shared') &&
      [head.headers, head.requestHeaders].every(isHeaderList);
    if (!isSound) return undefined;
    // A header may have been stored before its name was known for a secret's.
    head.requestHeaders = concealHeaders(head.requestHeaders, head.url);
    if (head.kept === undefined) return head;
    const { kept, ...rest } = head;
    return { ...rest, forced: kept };
  } catch {
    return undefined;
  }
}

function isText(value: unknown): boolean {
  return typeof value === 'string';
}

function isHeaderList(value: unknown): boolean {
  return (
    Array.isArray(value) && value.every((line) => Array.isArray(line) && isText(line[0]) && isText(line[1]))
  );
}

/** An entry as JSON, for the stores that have no columns. Its key is kept apart. */
export type EntryRecord = Pick<Entry, 'id' | 'variant' | 'bodyId' | 'size' | 'expiryOverrideMs'> & {
  head: string;
};

export function toRecord(entry: Entry): EntryRecord {
  const { id, variant, bodyId, size, expiryOverrideMs } = entry;
  return { id, variant, bodyId, size, expiryOverrideMs, head: encodeHead(entry) };
}

/** Gives `undefined` for a damaged record. */
export function fromRecord(key: string, { head, ...record }: EntryRecord): Entry | undefined {
  const response = decodeHead(head);
  return response && { ...response, ...record, key };
}
