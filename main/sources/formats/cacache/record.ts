import { getHeader } from '../../../../shared/headers.ts';
import type { ForeignRecord } from '../../foreign/format.ts';
import { fieldsOf, headersByName, sizeOf, statusOf, timeOf } from '../json-fields.ts';
import { HTTP_KEY_PREFIX, type Line } from './bucket.ts';

/** What make-fetch-happen removes before it stores a body. It keeps the header. */
const REMOVED_CODINGS = new Set(['gzip', 'x-gzip', 'deflate', 'x-deflate', 'br']);

export function recordOf(bucket: string, { key, fields, metadata, variant }: Line): ForeignRecord {
  const ref = `${bucket}:${variant}`;
  const hasBody = Boolean(fields.integrity);
  const size = hasBody ? sizeOf(fields.size) : undefined;
  if (!key.startsWith(HTTP_KEY_PREFIX)) {
    // Not a response, but a value such as `pacote:tarball:ms@2.1.3`. Its key is the only name that it has.
    return { ref, url: key, bodyForm: 'received', size, storedAt: timeOf(fields.time) };
  }
  const headers = headersByName(metadata.resHeaders);
  const isDecoded =
    fieldsOf(metadata.options).compress !== false &&
    REMOVED_CODINGS.has(getHeader(headers, 'content-encoding') ?? '');
  const storedForm = isDecoded ? 'decoded' : 'received';
  return {
    ref,
    url: key.slice(HTTP_KEY_PREFIX.length),
    method: 'GET',
    requestHeaders: headersByName(metadata.reqHeaders),
    status: statusOf(metadata.status ?? 200),
    headers,
    bodyForm: hasBody ? storedForm : 'absent',
    size,
    // `npm cache verify` renews the outer time.
    storedAt: timeOf(metadata.time) ?? timeOf(fields.time),
  };
}
