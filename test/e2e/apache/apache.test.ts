import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { TlsFailed } from '../../../shared/http-errors.ts';
import { testClient } from '../../support/client.ts';
import { scratchFile } from '../../support/scratch.ts';
import { PAGE, PASSPHRASE, startApache, USER } from './apache.ts';

let apache: Awaited<ReturnType<typeof startApache>>;

beforeAll(async () => {
  apache = await startApache();
});
afterAll(() => apache?.stop());

/** A client with an empty cache that trusts Apache, and the statuses that it sees on the wire. */
function client(options = {}) {
  const statuses: number[] = [];
  const http = testClient({
    cache: scratchFile(),
    caCerts: apache.authorityFile,
    onEvent: (event) => event.type === 'response' && statuses.push(event.status),
    ...options,
  });
  return { http, statuses };
}

describe.each(['basic', 'digest'])('%s', (scheme) => {
  test.each(['http', 'https'] as const)('logs in over %s, and is challenged only once', async (listener) => {
    const { http, statuses } = client();
    http.addCredentials(USER.name, USER.password);
    for (const query of ['?a=ü,"b"', '', '']) {
      const response = await http.request(apache.url(`/${scheme}/page${query}`, listener));
      expect(await response.text()).toBe(PAGE);
    }
    expect(statuses).toEqual([401, 200, 200, 304]);
  });

  test('gives the 401 for a wrong password', async () => {
    const { http, statuses } = client();
    http.addCredentials(USER.name, 'wrong');
    expect((await http.request(apache.url(`/${scheme}/page`))).status).toBe(401);
    expect(statuses).toEqual([401, 401]);
  });
});

describe('TLS', () => {
  test('refuses an unknown authority, unless verification is off', async () => {
    const url = apache.url('/open/page', 'https');
    await expect(testClient().request(url)).rejects.toThrow(TlsFailed);
    expect((await testClient({ verifyTls: false }).request(url)).status).toBe(200);
  });

  test('refuses a certificate for another host', async () => {
    const url = apache.url('/open/page', 'https').replace('a.example', 'other.example');
    await expect(client().http.request(url)).rejects.toThrow(TlsFailed);
  });

  test.each([
    [{}, 11],
    [{ http2: true }, 20],
  ])('with %j, the version is %i', async (options, version) => {
    const response = await client(options).http.request(apache.url('/open/page', 'https'));
    expect([response.version, await response.text()]).toEqual([version, PAGE]);
  });

  test.each([true, false])('shows a client certificate to its domain only (http2: %s)', async (http2) => {
    const { http } = client({ http2 });
    const url = apache.url('/open/page', 'mutual');
    http.addCertificate(apache.client.key, apache.client.cert, 'b.example', PASSPHRASE);
    await expect(http.request(url)).rejects.toThrow(TlsFailed);
    http.addCertificate(apache.client.key, apache.client.cert, 'a.example', PASSPHRASE);
    expect((await http.request(url)).headers.get('x-client')).toBe('the-client');
  });
});

test.each(['gzip', 'br'])('%s is decoded, both new and revalidated', async (coding) => {
  const { http, statuses } = client();
  const url = apache.url(`/${coding}/page`);
  const first = await http.request(url);
  expect(first.headers.get('etag')).toContain(`-${coding}"`);
  expect(await first.text()).toBe(PAGE);
  const second = await http.request(url);
  expect([second.fromCache, await second.text()]).toEqual([true, PAGE]);
  expect(statuses).toEqual([200, 304]);
});

describe('WebDAV', () => {
  /** Two clients have read the same version of a new document, and the first has changed it. */
  async function afterFirstEdit(path: string, secondOptions = {}) {
    const url = apache.url(path);
    const [first, second] = [client().http, client(secondOptions).http];
    const put = async (http, body: string) => (await http.request(url, { method: 'PUT', body })).status;
    expect(await put(first, 'draft')).toBe(201);
    apache.settle(path);
    for (const http of [first, second]) await http.request(url);
    expect(await put(first, 'first edit')).toBe(204);
    apache.settle(path);
    return { put: (body: string) => put(second, body), read: async () => (await second.request(url)).text() };
  }

  test('a PUT that would lose an update gets 412, and works after a new read', async () => {
    const { put, read } = await afterFirstEdit('/dav/guarded');
    expect(await put('second edit')).toBe(412);
    expect(await read()).toBe('first edit');
    expect(await put('both edits')).toBe(204);
    expect(await read()).toBe('both edits');
  });

  test('with ignoreEtag, the last PUT wins', async () => {
    const { put, read } = await afterFirstEdit('/dav/unguarded', { ignoreEtag: true });
    expect(await put('second edit')).toBe(204);
    expect(await read()).toBe('second edit');
  });
});
