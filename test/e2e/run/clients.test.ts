import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { findNode } from '../../package/project.ts';
import { LOOPBACK_AS_IPV6 } from '../../support/certificates.ts';
import { startOrigin } from '../../support/origin.ts';
import { LOGIN, startSquid } from '../../support/proxy-servers.ts';
import { startRunRig } from '../../support/run.ts';

const classes = mkdtempSync(join(tmpdir(), 'cachescope-java-'));
beforeAll(() => void execFileSync('javac', ['-d', classes, join(import.meta.dirname, 'Get.java')]));
afterAll(() => rmSync(classes, { recursive: true }));

const python = (module, expression) => [
  '/usr/bin/python3',
  '-c',
  `import sys, ${module}; url = sys.argv[1]; sys.stdout.buffer.write(${expression})`,
];
const NODES = { 'Node 20': findNode(20) ?? 'there is no Node 20 on PATH', 'Node 24': process.execPath };
const CLIENTS = {
  curl: ['curl', '-fsS'],
  wget: ['wget', '-qO-'],
  urllib: python('urllib.request', 'urllib.request.urlopen(url).read()'),
  requests: python('requests', 'requests.get(url).content'),
  httplib2: python('httplib2', 'httplib2.Http().request(url)[1]'),
  'Java’s HttpClient': ['java', '-cp', classes, 'Get', 'HttpClient'],
  'Java’s HttpURLConnection': ['java', '-cp', classes, 'Get', 'HttpURLConnection'],
  ...Object.fromEntries(
    Object.entries(NODES).flatMap(([version, node]) =>
      ['fetch', 'node:https', 'axios', 'got', 'node-fetch'].map((client) => [
        `${client} on ${version}`,
        [node, join(import.meta.dirname, 'get.mjs'), client],
      ]),
    ),
  ),
};
const PAGE = { headers: { 'Cache-Control': 'max-age=600', 'Content-Type': 'text/plain' }, body: 'the page' };

test.each(Object.entries(CLIENTS))(
  '%s misses, hits and replays, directly and behind Squid',
  async (_, client) => {
    const { origin, run } = await startRunRig({ '*': PAGE });
    const plain = await startOrigin({ '*': PAGE });
    onTestFinished(() => plain.close());
    const squid = await startSquid('basic', [origin.port]);
    onTestFinished(() => squid.stop());
    // Only Squid knows the name a.example.
    const behindSquid = { https_proxy: `http://${LOGIN.user}:${LOGIN.password}@127.0.0.1:${squid.port}` };
    const ways = [
      [origin.url('/direct'), { no_proxy: '127.0.0.1' }],
      [origin.url('/squid', 'a.example'), behindSquid],
      [plain.url('/plain'), {}],
    ];
    const gets = async ([url, env], flags, totals) =>
      expect(await run(flags, [...client, url], env)).toMatchObject({
        code: 0,
        stdout: 'the page',
        stderr: expect.stringContaining(totals),
      });

    for (const way of ways) {
      await gets(way, [], '1 request, 0 hits');
      await gets(way, [], '1 request, 1 hit');
    }
    expect([...origin.requests, ...plain.requests].map(({ url }) => url)).toEqual([
      '/direct',
      '/squid',
      '/plain',
    ]);
    await origin.close();
    for (const way of ways.slice(0, 2)) await gets(way, ['--offline'], '1 request, 1 hit');
  },
  120_000,
);

test('a program’s own authorities still count, in a variable, wget’s file and Java’s store', async () => {
  const { origin, originCa, home, run } = await startRunRig({ '*': PAGE });
  const store = join(home, 'my store.p12');
  execFileSync(
    'keytool',
    ['-importcert', '-noprompt', '-file', originCa, '-keystore', store, '-storepass', 'sesame'],
    { stdio: 'ignore' },
  );
  writeFileSync(join(home, '.wgetrc'), 'user_agent = mine\n');
  const own = [
    [CLIENTS.requests, { REQUESTS_CA_BUNDLE: originCa }],
    [CLIENTS['fetch on Node 24'], { NODE_EXTRA_CA_CERTS: originCa }],
    [
      CLIENTS['Java’s HttpClient'],
      {
        JAVA_TOOL_OPTIONS: `"-Djavax.net.ssl.trustStore=${store}" -Djavax.net.ssl.trustStorePassword=sesame`,
      },
    ],
    [CLIENTS.wget, { SSL_CERT_FILE: originCa }],
  ];
  for (const [index, [client, env]] of own.entries()) {
    for (const hosts of ['', '127.0.0.1']) {
      const settings = { CACHESCOPE_EXTRA_CA_CERTS: '', CACHESCOPE_PASS_THROUGH_HOSTS: hosts };
      const { stdout, stderr } = await run([], [...client, origin.url(`/${index}`)], { ...env, ...settings });
      expect([stdout, stderr]).toEqual([
        'the page',
        expect.stringContaining(hosts ? 'passes through unread' : 'first time'),
      ]);
    }
  }
  expect(origin.requests.at(-1).headers['user-agent']).toBe('mine');
}, 120_000);

test.each(['curl', 'urllib', 'requests'])('%s gets a hit from an IPv6 address', async (name) => {
  const { origin, run } = await startRunRig({ '*': PAGE });
  const host = `[${LOOPBACK_AS_IPV6}]`;
  for (const totals of ['1 request, 0 hits', '1 request, 1 hit']) {
    const { stdout, stderr } = await run([], [...CLIENTS[name], origin.url('/', host)]);
    expect([stdout, stderr]).toEqual(['the page', expect.stringContaining(totals)]);
  }
  expect(origin.requests.map(({ headers }) => headers.host)).toEqual([`${host}:${origin.port}`]);
});

test.each(['127.0.0.1', '[::1]', 'a_b.example.', `${'long.'.repeat(20)}example`])(
  'the certificate for %s passes a strict check',
  async (host) => {
    const { run, home } = await startRunRig();
    const name = host.replace(/^\[|]$|\.$/g, '');
    const check = `openssl s_client -proxy "\${https_proxy#http://}" -connect '${host}:443' </dev/null 2>/dev/null | openssl x509 >${home}/site.pem &&
    openssl verify -x509_strict -purpose sslserver -CAfile "$NODE_EXTRA_CA_CERTS" -verify_${/^[\d[]/.test(host) ? 'ip' : 'hostname'} '${name}' ${home}/site.pem`;
    expect((await run(['--offline'], ['sh', '-c', check])).stdout).toContain('site.pem: OK');
  },
);

test('a program that refuses the certificate is told of, with what to try', async () => {
  const { origin, originCa, run } = await startRunRig({ '*': PAGE });
  const { code, stderr } = await run([], ['curl', '-s', '--cacert', originCa, origin.url()]);
  expect(code).toBe(60);
  expect(stderr).toMatch(/did not accept the proxy’s certificate for 127\.0\.0\.1[\s\S]*PASS_THROUGH_HOSTS/);
});
