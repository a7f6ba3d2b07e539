import type { EntryRow } from '../../../shared/contract/entries.ts';
import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import { firstHeader, mediaType } from '../../../shared/headers.ts';
import { EMPTY_BODY } from '../../client/body.ts';
import { contentCodings } from '../../client/decoding/decoding.ts';
import { hasContent } from '../../policy/statuses.ts';
import type { Body } from '../../store/store.ts';
import type { SourceEntry } from '../source.ts';
import type { ForeignCache, ForeignRecord } from './format.ts';
import { asStoredResponse } from './record-policy.ts';

/** The index's row, with what only the record has. */
export function foreignRow(row: EntryRow, { problem, size, package: named }: ForeignRecord): EntryRow {
  return {
    ...row,
    size: size ?? null,
    problem: problem ?? null,
    ...(named && { package: named.version ? `${named.name}@${named.version}` : named.name }),
  };
}

export function foreignEntry(row: EntryRow, record: ForeignRecord, cache: ForeignCache): SourceEntry {
  const { status, statusText, httpVersion, headers, requestHeaders, bodyForm, toolExpiry } = record;
  const forPolicy = asStoredResponse(record);
  return {
    row: foreignRow(row, record),
    caveat: record.caveat,
    response: forPolicy?.url ? forPolicy : undefined,
    forPolicy,
    known: { status, statusText, httpVersion, headers, requestHeaders, requestBody: record.requestBody },
    codings: bodyForm === 'received' ? contentCodings(headers ?? []) : [],
    contentType:
      bodyForm === 'utf-8'
        ? `${mediaType(row.contentType) || 'text/plain'}; charset=utf-8`
        : (row.contentType ?? undefined),
    hasBody: bodyForm !== 'absent',
    toolExpiry,
    version: row.id,
    readBody: () => readBody(record, cache),
  };
}

async function readBody(record: ForeignRecord, cache: ForeignCache): Promise<Body> {
  try {
    if (record.problem !== undefined) throw new Error(record.problem);
    if (record.bodyForm !== 'absent') return await cache.body(record);
    const { method = 'GET', status = 200, headers = [] } = record;
    if (!hasContent(method, status) || firstHeader(headers, 'content-length') === '0') return EMPTY_BODY;
    throw new CachescopeError(
      'NOT_SUPPORTED',
      'The tool did not record the body of this entry. Fetch its URL to see it.',
    );
  } catch (cause) {
    if (cause instanceof CachescopeError) throw cause;
    const why = messageOf(cause).replace(/\.$/, '');
    throw new CachescopeError(
      'CACHE_UNAVAILABLE',
      `The body cannot be read: ${why}. If the tool has changed its cache, reload it.`,
      { cause },
    );
  }
}
