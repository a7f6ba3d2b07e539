import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { isSecretName, MASK, maskUrl } from '../../../shared/secrets.ts';
import { clientAndOrigin } from '../../support/client.ts';

const SECRET = 'sesame-0123456789abcdef';
const HEADERS =
  `X-Goog-Api-Key X-RapidAPI-Key Ocp-Apim-Subscription-Key x-functions-key DD-APPLICATION-KEY X-MBX-APIKEY apikey
  X-CMC_PRO_API_KEY APCA-API-KEY-ID X-Shopify-Access-Token X-Amz-Security-Token X-Auth X-JFrog-Art-Api X-Tenant-Pass`.split(
    /\s+/,
  );
const PARAMS =
  'accessToken clientSecret access_token API-KEY apikey key auth%5Btoken%5D X-Amz-Signature sig password'.split(
    ' ',
  );
const private600 = { 'Cache-Control': 'private, max-age=600' };

test.each(HEADERS)('C54: %s keeps entries apart, is not stored, and follows no redirect', async (name) => {
  const routes = {
    '/': ({ headers }) => ({ headers: private600, body: headers[name.toLowerCase()]?.slice(-1) ?? 'nobody' }),
  };
  const { get, http, origin, cache } = await clientAndOrigin(routes, { secretNames: ['x_tenant_pass'] });
  origin.routes['/away'] = { status: 307, headers: { Location: origin.url('/', 'b.example') } };
  const as = (user, options = {}, path = '/') =>
    get(path, { headers: { [name]: user && SECRET + user }, ...options });
  for (const options of [{}, { aggressive: true }]) {
    const responses = [
      await as('A', options),
      await as('B', options),
      await as(undefined, options),
      await as('A', options),
    ];
    expect(responses.map((response) => `${response.cache} ${response.text()}`)).toEqual([
      'miss A',
      'miss B',
      'miss nobody',
      'hit A',
    ]);
  }
  expect((await as('A', {}, '/away')).text()).toBe('nobody');
  await http.close();
  expect(readFileSync(cache).includes(SECRET)).toBe(false);
});

test.each(PARAMS)('C55: the parameter %s keeps entries apart, is not stored, and is masked', async (name) => {
  const { get, http, origin, cache } = await clientAndOrigin({
    '/': ({ url }) => ({ headers: private600, body: url.slice(-1) }),
  });
  const as = (user) =>
    get(`/?page=2&${name}=${SECRET}${user}`, { headers: { Referer: origin.url(`/?${name}=${SECRET}`) } });
  expect(
    [await as('A'), await as('B'), await as('A')].map((response) => `${response.cache} ${response.text()}`),
  ).toEqual(['miss A', 'miss B', 'hit A']);
  await http.close();
  expect(readFileSync(cache).includes(SECRET)).toBe(false);
  expect(maskUrl(`/?page=2&${name}=${SECRET}&b=1`)).toBe(`/?page=2&${name}=${MASK}&b=1`);
});

test.each(
  'keyword monkey design author pageToken next_token sortKey Idempotency-Key Surrogate-Key Sec-WebSocket-Key WWW-Authenticate'.split(
    ' ',
  ),
)('%s is no secret', (name) => expect(isSecretName(name)).toBe(false));

test('a shared cache gives nobody a response that was fetched with a key', async () => {
  const { get } = await clientAndOrigin(
    { '/': { headers: { 'Cache-Control': 'max-age=60' } } },
    { shared: true },
  );
  expect((await get('/', { headers: { 'X-RapidAPI-Key': SECRET } })).storage.code).toBe('authorized');
});
