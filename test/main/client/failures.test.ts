import { expect, test } from 'vitest';
import { CachescopeError } from '../../../shared/errors.ts';
import { clientAndOrigin } from '../../support/client.ts';

const to = (Location) => ({ status: 302, headers: { Location } });
const ROUTES = {
  '/silent': () => {},
  '/loop': to('/loop'),
  '/nowhere': { status: 301 },
  '/garbled': { headers: { 'Content-Encoding': 'gzip' }, body: 'not gzip' },
  '/reset': ({ socket }) => socket.resetAndDestroy(),
};

test.each([
  ['/silent', 'RequestTimeout', 408, 1],
  ['/loop', 'RedirectLimit', 500, 6],
  ['/nowhere', 'RedirectMissingLocation', 500, 2],
  ['/garbled', 'FailedToDecompressContent', 500, 1],
  ['/reset', 'ConnectionFailed', 400, 1],
  ['http://nowhere.invalid/', 'ServerNotFound', 400, 1],
])('a redirect to %s throws %s, or gives %i after %i hops', async (target, name, status, hops) => {
  const { get, http } = await clientAndOrigin(
    { ...ROUTES, '/start': to(target) },
    { timeoutMs: target === '/silent' ? 500 : 30_000 },
  );
  const error = await get('/start').catch((thrown) => thrown);
  expect([error.name, error instanceof CachescopeError]).toEqual([name, true]);

  http.forceExceptionToStatusCode = true;
  const response = await get('/start');
  const depth = ({ previous }) => (previous ? 1 + depth(previous) : 0);
  expect([response.status, response.error.code, response.text(), depth(response)]).toEqual([
    status,
    error.code,
    response.error.message,
    hops,
  ]);
});

test('a relative URL becomes a 400, but an abort stays an error', async () => {
  const { http, get } = await clientAndOrigin({}, { forceExceptionToStatusCode: true });
  const response = await http.request('/茶');
  expect([response.status, response.error.name, response.headers.get('content-type')]).toEqual([
    400,
    'RelativeUri',
    'text/plain; charset=utf-8',
  ]);
  await expect(get('/', { signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError' });
});
