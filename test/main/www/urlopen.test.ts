import { expect, test } from 'vitest';
import { getActualUrl, urlopen } from '../../../main/www/urlopen.ts';
import { RedirectLimit } from '../../../shared/http-errors.ts';
import { clientAndOrigin } from '../../support/client.ts';

const found = (Location) => ({ status: 302, headers: { Location } });
const ROUTES = { '/a': found('/b'), '/b': found('/c'), '/c': { headers: { 'Cache-Control': 'max-age=60' } } };

test('it asks every time, as Mozilla/5.0 unless told, and throws for an error status', async () => {
  const { http, origin } = await clientAndOrigin(ROUTES);
  await urlopen(origin.url('/c'), { http });
  await urlopen(origin.url('/c'), { http, userAgent: 'Bot' });
  expect(origin.requests.map(({ headers }) => headers['user-agent'])).toEqual(['Mozilla/5.0', 'Bot']);
  await expect(urlopen(origin.url('/none'), { http })).rejects.toMatchObject({ status: 404 });
});

test.each([
  [true, '/c', 4],
  [false, '/a', 6],
])('with rememberRedirects %s, /a is known to be %s', async (rememberRedirects, actual, requests) => {
  const { http, origin } = await clientAndOrigin(ROUTES, { rememberRedirects });
  await urlopen(origin.url('/a'), { http });
  await urlopen(origin.url('/a'), { http });
  expect(await getActualUrl(origin.url('/a'), { http })).toBe(origin.url(actual));
  expect(origin.requests).toHaveLength(requests);
});

test('a loop is an error', async () => {
  const { http, origin } = await clientAndOrigin(
    { '/a': found('/b'), '/b': found('/a') },
    { rememberRedirects: true },
  );
  await expect(urlopen(origin.url('/a'), { http })).rejects.toThrow(RedirectLimit);
  await expect(getActualUrl(origin.url('/a'), { http })).rejects.toThrow(RedirectLimit);
});
