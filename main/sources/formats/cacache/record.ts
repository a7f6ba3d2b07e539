import type { HeaderList } from '../../../../shared/headers.ts';
import { getHeader } from '../../../../shared/headers.ts';
import type { ForeignRecord } from '../../foreign/format.ts';
import { fieldsOf, headersByName, sizeOf, statusOf, timeOf } from '../json-fields.ts';
import { HTTP_KEY_PREFIX, type Line } from './bucket.ts';
import { contentOf } from './content.ts';

/** What make-fetch-happen removes before it stores a body. It keeps the header. */
const REMOVED_CODINGS = new Set(['gzip', 'x-gzip', 'deflate', 'x-deflate', 'br']);

/** pacote files a tarball a second time, under this and the package's name. */
export const TARBALL_KEY_PREFIX = 'pacote:tarball:';

function packageOf(url: string, requestHeaders: HeaderList, isNpms: boolean): ForeignRecord['package'] {
  const path = URL.parse(url)?.pathname.replace(/%2f/gi, '/').replace(/%40/g, '@') ?? '';
  const [, scope = '', name, version] =
    /\/(@[^/]+\/)?([^/]+)\/-\/(?:@[^/]+\/)?\2-(\d[^/]*)\.tgz$/.exec(path) ?? [];
  if (name !== undefined) return { name: scope + name, version };
  // Otherwise it is the list of a package's versions, if npm has asked for it.
  const accept = getHeader(requestHeaders, 'accept') ?? '';
  const isListing =
    !path.includes('/-/') && (accept.includes('vnd.npm') || (isNpms && accept.includes('json')));
  const [, listed] = /\/((?:@[^/]+\/)?[^/]+)$/.exec(path) ?? [];
  return isListing && listed !== undefined ? { name: listed } : undefined;
}

/** `isNpms` says that the cache is npm's own, and not that of another user of cacache. */
export function recordOf(
  bucket: string,
  { key, fields, metadata, variant }: Line,
  isNpms: boolean,
): ForeignRecord {
  const content = contentOf(fields.integrity)?.digest;
  const ref = `${bucket}:${variant}`;
  const hasBody = Boolean(fields.integrity);
  const size = hasBody ? sizeOf(fields.size) : undefined;
  if (!key.startsWith(HTTP_KEY_PREFIX)) {
    // Not a response, but a value such as `pacote:tarball:ms@2.1.3`. Its key is the only name that it has.
    const [, name, version] = /^pacote:tarball:(@?[^@:]+)@(\d[^:/]*)$/.exec(key) ?? [];
    const named =
      name === undefined
        ? packageOf(key.slice(Math.max(0, key.indexOf('http'))), [], false)
        : { name, version };
    return {
      ref,
      url: key,
      bodyForm: 'received',
      size,
      content,
      package: named,
      storedAt: timeOf(fields.time),
    };
  }
  const headers = headersByName(metadata.resHeaders);
  const isDecoded =
    fieldsOf(metadata.options).compress !== false &&
    REMOVED_CODINGS.has(getHeader(headers, 'content-encoding') ?? '');
  const storedForm = isDecoded ? 'decoded' : 'received';
  const url = key.slice(HTTP_KEY_PREFIX.length);
  const requestHeaders = headersByName(metadata.reqHeaders);
  return {
    ref,
    url,
    method: 'GET',
    requestHeaders,
    content,
    package: packageOf(url, requestHeaders, isNpms),
    status: statusOf(metadata.status ?? 200),
    headers,
    bodyForm: hasBody ? storedForm : 'absent',
    size,
    // `npm cache verify` renews the outer time.
    storedAt: timeOf(metadata.time) ?? timeOf(fields.time),
  };
}
