import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { chromium } from '@playwright/test';
import { expect, onTestFinished, test } from 'vitest';
import { localSnippets } from '../../../shared/proxy/local-snippets.ts';
import { findChromium } from '../../../tools/find-chromium.ts';
import { cached, startRig } from '../../main/proxy/local/rig.ts';
import { createAuthority } from '../../support/certificates.ts';
import { spawnCli } from '../../support/cli.ts';
import { startOrigin } from '../../support/origin.ts';
import { scratchFolder } from '../../support/scratch.ts';

const run = async (command, ...args) => (await promisify(execFile)(command, args)).stdout;

const INTERPRETERS = {
  curl: ['sh', '-c'],
  python: ['/usr/bin/python3', '-c'],
  node: [process.execPath, '--input-type=module', '-e'],
};

async function originOf(routes, options) {
  const origin = await startOrigin(routes, options);
  onTestFinished(() => origin.close());
  return origin;
}

test.each([
  ['forward', 'SIGINT'],
  ['reverse', 'SIGTERM'],
])(
  'the lines to paste work with a %s proxy, and %s ends it cleanly',
  async (mode, signal) => {
    const site = await originOf({ '/': cached('max-age=600') });
    const origin = mode === 'reverse' ? site.url() : undefined;
    const child = spawnCli(['serve', '--port', '0', ...(origin ? ['--origin', origin] : [])], {
      home: scratchFolder(),
    });
    onTestFinished(() => void child.kill());
    const [[line], [advice]] = await Promise.all([once(child.stdout, 'data'), once(child.stderr, 'data')]);
    const [, url] = /^Listening on (http:\/\/127\.0\.0\.1:\d+)\n$/.exec(line);

    for (const { id, text } of localSnippets({ url, origin })) {
      expect(String(advice)).toContain(text);
      const script = text.replace('http://example.org/', site.url());
      expect(script).not.toContain('example.org');
      expect(await run(...INTERPRETERS[id], script)).toContain(
        id === 'curl' ? 'fwd=uri-miss' : 'Cachescope; hit',
      );
    }
    expect(site.requests).toHaveLength(1);
    child.kill(signal);
    expect(await once(child, 'exit')).toEqual([0, null]);
  },
  120_000,
);

test('curl and Python reach https through a tunnel, with the password', async () => {
  const authority = await createAuthority();
  const site = await originOf({ '/': { body: 'secure' } }, { tls: await authority.issue() });
  const { proxy, home } = await startRig({}, { password: 'sesame' });
  const file = join(home, 'ca.pem');
  writeFileSync(file, authority.cert);
  const via = proxy.url.replace('//', '//ada:sesame@');
  expect(await run('curl', '--proxy', via, '--cacert', file, site.url())).toBe('secure');
  const script = `import ssl, sys, urllib.request as u
tls = u.HTTPSHandler(context=ssl.create_default_context(cafile=sys.argv[2]))
print(u.build_opener(u.ProxyHandler({"https": sys.argv[1]}), tls).open(sys.argv[3]).read().decode())`;
  expect(await run('/usr/bin/python3', '-c', script, via, file, site.url())).toBe('secure\n');
});

test('Chromium gets a page from the cache, and https through a tunnel', async () => {
  const html = cached('max-age=600', '<h1>Hello</h1>', { 'Content-Type': 'text/html' });
  const { origin, proxy } = await startRig({ '/': html });
  const secure = await originOf({ '/': html }, { tls: await (await createAuthority()).issue() });
  // Only the test's pages use the proxy, which knows only *.example. The browser itself can resolve nothing.
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: ['--disable-background-networking', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  onTestFinished(() => browser.close());
  async function visit(url) {
    const page = await browser.newPage({ proxy: { server: proxy.url }, ignoreHTTPSErrors: true });
    const response = await page.goto(url);
    expect(await page.textContent('h1')).toBe('Hello');
    return response.headers()['cache-status'];
  }
  expect(await visit(origin.url('/', 'a.example'))).toContain('fwd=uri-miss');
  expect(await visit(origin.url('/', 'a.example'))).toContain('hit');
  expect(await visit(secure.url('/', 'a.example'))).toBeUndefined();
}, 120_000);
