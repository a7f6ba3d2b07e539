import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { UnimplementedDigestAuthOption } from '../../../../shared/http-errors.ts';
import { clientAndOrigin, testClient } from '../../../support/client.ts';
import { basicGuard, challenge, digestFields, digestGuard, PASSWORDS } from './guards.ts';

const FRESH = { 'Cache-Control': 'max-age=60' };

async function asJoe(route) {
  const setup = await clientAndOrigin({ '*': route });
  setup.http.addCredentials('joe', PASSWORDS.joe);
  const authorized = () => setup.origin.requests.map(({ headers }) => 'authorization' in headers);
  return { ...setup, authorized };
}

describe('Basic', () => {
  test('is sent unasked only in the folder that asked for it', async () => {
    const { get, authorized } = await asJoe(basicGuard());
    for (const path of ['/a/1', '/a/deep/2', '/ab']) expect(await (await get(path)).text()).toBe('joe');
    expect(authorized()).toEqual([false, true, true, false, true]);
  });

  test('tries each set of credentials once, and keeps the one that works', async () => {
    const { http, get, origin } = await clientAndOrigin({ '*': basicGuard() });
    http.addCredentials('joe', 'wrong');
    const refused = await get('/');
    expect([refused.status, origin.requests.length]).toEqual([401, 2]);
    expect(refused.notes.join()).toMatch(/refused/);

    http.addCredentials('ann', PASSWORDS.ann);
    expect(await (await get('/')).text()).toBe('ann');
    expect(await (await get('/')).text()).toBe('ann');
    expect(origin.requests).toHaveLength(2 + 3 + 1);
  });

  test('does not repeat a header that was just refused', async () => {
    const { get, origin, authorized } = await asJoe(basicGuard());
    await get('/');
    origin.routes['*'] = challenge('Basic realm="r"');
    expect((await get('/')).status).toBe(401);
    expect(authorized()).toEqual([false, true, true]);
  });

  test('is forgotten after clearCredentials, and so is what it fetched', async () => {
    const { http, get } = await asJoe(basicGuard(FRESH));
    await get('/');
    http.clearCredentials();
    expect((await get('/')).status).toBe(401);
  });

  test("leaves the caller's own Authorization alone", async () => {
    const { get, origin } = await asJoe(basicGuard());
    expect((await get('/', { headers: { Authorization: 'Bearer t' } })).status).toBe(401);
    expect(origin.requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer t']);
  });

  test('gives the 401 for a streamed body, and logs in at once the next time', async () => {
    const { get, origin } = await asJoe(basicGuard());
    const put = () => get('/', { method: 'PUT', body: Readable.from([Buffer.from('data')]) });
    expect((await put()).notes.join()).toMatch(/streamed body/);
    expect((await put()).status).toBe(200);
    expect(origin.requests.map(({ body }) => String(body))).toEqual(['data', 'data']);
  });
});

describe('Digest', () => {
  test.each(['"auth,auth-int"', '"auth-int, auth"', 'auth'])('picks one of qop=%s', async (qop) => {
    const { get, origin } = await asJoe(digestGuard(`qop=${qop}`).route);
    expect((await get('/p?x=1')).status).toBe(200);
    expect(digestFields(origin.requests[1])).toMatchObject({ qop: 'auth', nc: '00000001', uri: '/p?x=1' });
  });

  test.each([
    ['', 'md5'],
    ['qop="auth-int"', 'md5'],
    ['algorithm=md5-sess', 'md5'],
    ['qop="auth", algorithm=SHA-256-sess', 'sha256'],
    ['qop="auth-int", algorithm=SHA-512-256', 'sha512-256'],
  ])('logs in with %j, and stays logged in', async (options, hashName) => {
    const { get, authorized } = await asJoe(digestGuard(options, hashName).route);
    expect((await get('/a/1', { method: 'POST', body: 'dätä' })).status).toBe(200);
    expect((await get('/b/2')).status).toBe(200);
    expect(authorized()).toEqual([false, true, true]);
  });

  test('counts the uses of a nonce, renews a stale one and follows nextnonce', async () => {
    const guard = digestGuard();
    const { get, origin } = await asJoe(guard.route);
    await get('/');
    Object.assign(guard, { nonce: 'n2', headers: { 'Authentication-Info': 'nextnonce="n3"' } });
    await get('/');
    guard.nonce = 'n3';
    await get('/');
    expect((await get('/')).status).toBe(200);
    const sent = origin.requests.slice(1).map(digestFields);
    expect(sent.map(({ nonce, nc }) => `${nonce}#${Number(nc)}`)).toEqual([
      'n1#1',
      'n1#2',
      'n2#1',
      'n3#1',
      'n3#2',
    ]);
  });

  test('gives up on a server that calls every nonce stale', async () => {
    const { get, authorized } = await asJoe(challenge('Digest realm="r", nonce="n", stale=true'));
    expect((await get('/')).status).toBe(401);
    expect(authorized()).toEqual([false, true, true]);
  });

  test('keeps to the domain of the challenge, on its own origin', async () => {
    const { http, get, origin, authorized } = await asJoe(undefined);
    origin.routes['*'] = digestGuard(`qop=auth, domain="/b/ ${origin.url('/', 'b.example')}"`).route;
    for (const path of ['/a/1', '/b/1', '/c/1']) await get(path);
    await http.request(origin.url('/', 'b.example'));
    expect(authorized()).toEqual([false, true, true, false, true, false, true]);
  });

  test('throws for an option that it does not know', async () => {
    const { get } = await asJoe(digestGuard('algorithm=SHA-3').route);
    await expect(get('/')).rejects.toThrow(UnimplementedDigestAuthOption);
  });
});

describe('challenges', () => {
  test.each([
    ['no-break spaces', `Digest a${'\xa0'.repeat(8000)}b`, /malformed/],
    ['spaces', `Digest a${' '.repeat(8000)}b`, /malformed/],
    ['commas', `Digest a${','.repeat(8000)}b`, /malformed/],
    ['an unclosed quote', `Digest a="${'b'.repeat(8000)}`, /malformed/],
    ['an unknown scheme', 'Token', /unsupported.*token/],
    ['nothing', '', /no WWW-Authenticate/],
  ])('one with %s gives the 401 and a note', async (_, offer, note) => {
    const { get } = await asJoe(challenge(offer));
    const response = await get('/');
    expect([response.status, await response.text()]).toEqual([401, 'denied']);
    expect(response.notes.join()).toMatch(note);
  });

  test.each([[['Negotiate, Basic realm="x, y"']], [['Digest realm="open', 'Basic']]])(
    'Basic is found in %j',
    async (offer) => {
      const { get } = await asJoe(basicGuard({}, offer));
      expect((await get('/')).status).toBe(200);
    },
  );
});

describe('after a redirect to another host', () => {
  async function redirectToB() {
    const setup = await asJoe(basicGuard());
    const b = setup.origin.url('/', 'b.example');
    setup.origin.routes['/away'] = { status: 302, headers: { Location: b } };
    return { ...setup, b };
  }

  test('credentials without a domain stay back, even where they once worked', async () => {
    const { http, get, b, authorized } = await redirectToB();
    expect((await http.request(b)).status).toBe(200);
    const response = await get('/away');
    expect(response.status).toBe(401);
    expect(response.notes.join()).toMatch(/redirect/);
    expect(authorized()).toEqual([false, true, false, false]);
  });

  test('credentials for that host answer', async () => {
    const { http, get } = await redirectToB();
    http.addCredentials('ann', PASSWORDS.ann, 'b.example');
    expect(await (await get('/away')).text()).toBe('ann');
  });
});

describe('the cache', () => {
  test('answers a new client of the same account at once, and no other account', async () => {
    const { get, origin, cache, clock } = await asJoe(Object.assign(digestGuard(), { headers: FRESH }).route);
    await get('/');
    expect((await get('/')).fromCache).toBe(true);
    for (const [name, fromCache] of [
      ['joe', true],
      ['ann', false],
    ] as const) {
      const http = testClient({ cache, now: clock.now });
      http.addCredentials(name, PASSWORDS[name]);
      const response = await http.request(origin.url('/'));
      expect([await response.text(), response.fromCache]).toEqual([name, fromCache]);
    }
    expect(origin.requests).toHaveLength(4);
  });

  test('keeps hitting under Vary: Authorization, though each Digest header differs', async () => {
    const headers = { ...FRESH, Vary: 'Authorization' };
    const { get } = await asJoe(Object.assign(digestGuard(), { headers }).route);
    await get('/');
    expect((await get('/')).fromCache).toBe(true);
  });

  test('does not answer the login with a stored 401', async () => {
    const { get } = await asJoe(({ headers }) =>
      headers.authorization ? { body: 'in' } : challenge('Basic', FRESH),
    );
    expect((await get('/')).status).toBe(200);
    expect((await get('/')).status).toBe(200);
  });
});
