import { describe, expect, onTestFinished, test } from 'vitest';
import { testProxy } from '../../../main/proxy/tester/test-proxy.ts';
import { parseProxy } from '../../../shared/proxy/parse.ts';
import { createAuthority } from '../../support/certificates.ts';
import { testOrigin } from '../../support/client.ts';
import { loopbackLookup } from '../../support/origin.ts';
import { startHttpProxy, startSilentServer, startSocksProxy } from '../../support/proxies.ts';

const authority = await createAuthority('Corp Root');
const tls = await authority.issue();
const login = { user: 'me', password: 'hunter2' };

const closed = async () => {
  const server = await startSilentServer();
  await server.close();
  return server;
};

/** `given` is the proxy's URL without its port. */
async function run(start, given, { target, ...options } = {}) {
  const proxy = await start();
  onTestFinished(proxy.close);
  const url =
    target ??
    (await testOrigin({ '/': { headers: { 'Set-Cookie': 'sid=hunter2' } } }, { tls })).url('/', 'a.example');
  return testProxy(parseProxy(`${given}:${proxy.port}`), url, {
    lookup: loopbackLookup,
    extraCaCerts: authority.cert,
    ...options,
  });
}

const stepsOf = ({ steps }) => steps.map(({ step, ok }) => (ok ? step : `${step}!`)).join(' ');

test.each([
  [() => startHttpProxy(), 'http://127.0.0.1', 'tcp handshake tls response'],
  [
    () => startHttpProxy({ ...login, tls, scheme: 'Digest' }),
    'https://me:hunter2@proxy.example',
    'dns tcp proxy-tls handshake login tls response',
  ],
  [() => startHttpProxy(login), 'http://me:hunter2@proxy.example', 'dns tcp handshake login tls response'],
  [
    () => startSocksProxy(login),
    'socks5h://me:hunter2@proxy.example',
    'dns tcp handshake login connect tls response',
  ],
])('a working proxy (case %#) passes each step, live, and shows no secret', async (start, given, steps) => {
  const live = [];
  const result = await run(start, given, { onProgress: (soFar) => live.push(soFar.steps.at(-1).step) });
  expect([result.ok, stepsOf(result), live.join(' '), result.response.status]).toEqual([
    true,
    steps,
    steps,
    200,
  ]);
  expect(result.certificates.map(({ subject }) => subject)).toEqual(['a.example', 'Corp Root']);
  expect(JSON.stringify(result)).not.toMatch(new RegExp(`hunter2|${btoa('me:hunter2')}|68 75 6e`));
});

test('a plain target shows the headers by which the proxy announces itself, and a direct test none', async () => {
  const target = (await testOrigin({ '/': { status: 404 } })).url();
  expect(await run(startHttpProxy, 'http://127.0.0.1', { target })).toMatchObject({
    ok: true,
    announced: [['Via', '1.1 mock']],
  });
  const direct = await testProxy(null, target);
  expect([stepsOf(direct), direct.announced]).toEqual(['tcp response', []]);
});

describe.each(['https', 'http'])('for an %s target', (scheme) => {
  const socks4 = () => startSocksProxy({ version: 4 });

  test.each([
    ['unknown-host', startHttpProxy, 'http://nowhere.invalid', 'dns'],
    ['port-closed', closed, 'http://127.0.0.1', 'tcp'],
    ['port-silent', startSilentServer, 'http://127.0.0.1', 'handshake'],
    ['not-a-proxy', () => startSilentServer('SSH-2.0-mock\r\n'), 'http://127.0.0.1', 'handshake'],
    ['is-socks', startSocksProxy, 'http://127.0.0.1', 'handshake', 'socks5'],
    ['is-socks', socks4, 'socks5://127.0.0.1', 'handshake', 'socks4'],
    ['is-http', startHttpProxy, 'socks5://127.0.0.1', 'handshake', 'http'],
    ['tls-expected', () => startHttpProxy({ tls }), 'http://127.0.0.1', 'handshake', 'https'],
    ['tls-not-expected', startHttpProxy, 'https://127.0.0.1', 'proxy-tls', 'http'],
    ['login-missing', () => startHttpProxy(login), 'http://127.0.0.1', 'login'],
    ['login-missing', () => startSocksProxy(login), 'socks5://127.0.0.1', 'login'],
    ['login-wrong', () => startHttpProxy(login), 'http://me:no@127.0.0.1', 'login'],
    ['login-wrong', () => startSocksProxy(login), 'socks5://me:no@127.0.0.1', 'login'],
    ['login-unsupported', () => startHttpProxy({ scheme: 'NTLM' }), 'http://me:no@127.0.0.1', 'login'],
    ['target-unreachable', startHttpProxy, 'http://127.0.0.1', scheme === 'http' ? 'response' : 'handshake'],
    ['target-unreachable', startSocksProxy, 'socks5h://127.0.0.1', 'handshake'],
    ['target-unreachable', socks4, 'socks4://127.0.0.1', 'handshake'],
  ])('%s is told apart (case %#)', async (code, start, given, step, type) => {
    const target = `${scheme}://a.example:${(await closed()).port}/`;
    const { ok, steps, diagnosis } = await run(start, given, {
      target,
      timeoutMs: code === 'port-silent' ? 300 : 10_000,
    });
    expect([ok, diagnosis.code, diagnosis.correction?.type]).toEqual([false, code, type]);
    expect(steps.at(-1)).toMatchObject({ step, ok: false, detail: diagnosis.problem });
  });
});

test('a CONNECT to a port that is not allowed', async () => {
  const { diagnosis } = await run(() => startHttpProxy({ connectPorts: [443] }), 'http://127.0.0.1');
  expect(diagnosis.code).toBe('port-forbidden');
});

test('a name that SOCKS5 would have to resolve here', async () => {
  const { diagnosis } = await run(startSocksProxy, 'socks5://127.0.0.1', {
    target: 'http://nowhere.invalid/',
  });
  expect([diagnosis.code, diagnosis.remedy]).toEqual(['target-unknown', expect.stringContaining('socks5h')]);
});

test('a target that is silent behind a proxy that is not', async () => {
  const origin = await testOrigin({ '/': () => {} });
  const { diagnosis } = await run(startHttpProxy, 'http://127.0.0.1', {
    target: origin.url(),
    timeoutMs: 1500,
  });
  expect(diagnosis.code).toBe('target-unreachable');
});

test.each([
  [() => startHttpProxy(), 'http://127.0.0.1', 'tls'],
  [() => startHttpProxy({ tls }), 'https://127.0.0.1', 'proxy-tls'],
])('an untrusted certificate (case %#) names its issuer', async (start, given, step) => {
  const { diagnosis, steps, certificates } = await run(start, given, { extraCaCerts: [] });
  expect([diagnosis.code, steps.at(-1).step, certificates[0].issuer]).toEqual([
    'untrusted-certificate',
    step,
    'Corp Root',
  ]);
  expect(`${diagnosis.problem} ${diagnosis.remedy}`).toMatch(/Corp Root.*EXTRA_CA_CERTS/);
});

test('a test can be cancelled', async () => {
  const controller = new AbortController();
  const onProgress = ({ steps }) => steps.at(-1).step === 'handshake' && controller.abort();
  await expect(
    run(startSilentServer, 'http://127.0.0.1', { signal: controller.signal, onProgress }),
  ).rejects.toMatchObject({ name: 'AbortError' });
});
