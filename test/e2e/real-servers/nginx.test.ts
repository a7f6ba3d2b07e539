import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { expect, onTestFinished, test } from 'vitest';
import { createAuthority } from '../../support/certificates.ts';
import { testClient, testOrigin } from '../../support/client.ts';
import { startNginx } from '../../support/nginx.ts';
import { scratchFile, scratchFolder } from '../../support/scratch.ts';

const REQUESTS = 3000;
const AT_ONCE = 24;
const PAGE = 'page '.repeat(40_000);

/** GET, HEAD, a compressed page, and uploads that are small, large and streamed. */
const KINDS = [
  () => ({}),
  () => ({ method: 'POST', body: 'order' }),
  () => ({ method: 'HEAD' }),
  () => ({ method: 'PUT', body: PAGE }),
  () => ({ headers: { 'X-Page': '1' } }),
  () => ({ method: 'DELETE' }),
  () => ({ method: 'POST', body: Readable.from(['str', 'eam']) }),
];

test.each([
  [false, 11],
  [true, 20],
])(
  'with http2: %s, nginx gets 3,000 mixed requests, and none fails or is repeated',
  { timeout: 120_000 },
  async (http2, version) => {
    const authority = await createAuthority();
    const { key, cert } = await authority.issue();
    const folder = scratchFolder();
    writeFileSync(join(folder, 'identity.pem'), `${cert}\n${key}`);
    const replyTo = (url, page, size) => (page ? PAGE : `${url} ${size}`);
    const backend = await testOrigin({
      '*': ({ url, headers, body }) => ({
        headers: { 'Content-Type': 'text/html' },
        body: replyTo(url, headers['x-page'], body.length),
      }),
    });
    // Stock nginx ends a connection at its 1,000th request.
    const { port, stop } = await startNginx({
      folder,
      listen: 'ssl http2',
      server: `ssl_certificate identity.pem; ssl_certificate_key identity.pem; gzip on;
      location / { proxy_http_version 1.1; proxy_pass ${backend.url('')}; }`,
    });
    onTestFinished(stop);
    const http = testClient({ caCerts: authority.cert, cache: scratchFile(), http2, retries: 1 });
    const versions = new Set();
    let next = 0;
    async function work() {
      for (let nth = next++; nth < REQUESTS; nth = next++) {
        const options = KINDS[nth % KINDS.length]();
        const response = await http.request(`https://127.0.0.1:${port}/${nth}`, options);
        const size = options.body instanceof Readable ? 6 : (options.body?.length ?? 0);
        const expected = options.method === 'HEAD' ? '' : replyTo(`/${nth}`, options.headers, size);
        expect([response.status, response.text() === expected, response.notes]).toEqual([200, true, []]);
        if (!(options.body instanceof Readable)) versions.add(response.version);
      }
    }
    await Promise.all(Array.from({ length: AT_ONCE }, work));
    const asked = backend.requests.map(({ url }) => url);
    expect([asked.length, new Set(asked).size, [...versions]]).toEqual([REQUESTS, REQUESTS, [version]]);
  },
);
