import type { EntryRow } from '../../../shared/contract/entries.ts';
import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import { mediaType } from '../../../shared/headers.ts';
import { EMPTY_BODY } from '../../client/body.ts';
import { contentCodings } from '../../client/decoding/decoding.ts';
import type { Body } from '../../store/store.ts';
import type { SourceEntry } from '../source.ts';
import type { ForeignCache, ForeignRecord } from './format.ts';
import { asStoredResponse } from './record-policy.ts';

export function foreignEntry(row: EntryRow, record: ForeignRecord, cache: ForeignCache): SourceEntry {
  const { status, statusText, httpVersion, headers, requestHeaders, bodyForm, toolExpiry } = record;
  const forPolicy = asStoredResponse(record);
  return {
    row: { ...row, problem: record.problem ?? null },
    response: forPolicy?.url ? forPolicy : undefined,
    forPolicy,
    known: { status, statusText, httpVersion, headers, requestHeaders },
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
    return record.bodyForm === 'absent' ? EMPTY_BODY : await cache.body(record);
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
