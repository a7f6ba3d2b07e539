import type { NewEntry } from '../../main/store/store.ts';
import type { HeaderList } from '../../shared/headers.ts';

const STORED_AT_MS = Date.UTC(2026, 0, 1);

function sample(
  path: string,
  headers: HeaderList,
  body: Buffer,
  changes: Partial<NewEntry> = {},
): [NewEntry, Buffer] {
  const url = `https://example.org${path}`;
  const entry: NewEntry = {
    key: url,
    variant: '',
    method: 'GET',
    url,
    requestHeaders: [],
    identity: null,
    scope: 'private',
    status: 200,
    statusText: 'OK',
    httpVersion: '1.1',
    headers: [['Cache-Control', 'max-age=3600'], ...headers],
    requestTimeMs: STORED_AT_MS,
    responseTimeMs: STORED_AT_MS,
    expiryOverrideMs: null,
    ...changes,
  };
  return [entry, body];
}

/** What the fixture of every format version holds. */
export const SAMPLES = [
  sample('/page', [['Content-Type', 'text/html; charset=utf-8']], Buffer.from('<h1>Grüße</h1>')),
  sample(
    '/packed',
    [['Content-Encoding', 'gzip']],
    Buffer.from('H4sIAAAAAAAAA8tIzcnJBwCGphA2BQAAAA==', 'base64'),
  ),
  sample('/moved', [['Location', '/page']], Buffer.alloc(0), {
    status: 301,
    statusText: 'Moved Permanently',
  }),
  sample('/expired', [['ETag', '"1"']], Buffer.from('old'), { expiryOverrideMs: STORED_AT_MS }),
  sample('/large', [], Buffer.alloc(1_500_000, 'several chunks ')),
  ...['de', 'en'].map((language) =>
    sample('/greeting', [['Vary', 'Accept-Language']], Buffer.from(language), {
      variant: language,
      requestHeaders: [['Accept-Language', language]],
    }),
  ),
];
