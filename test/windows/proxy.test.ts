import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { createAuthority } from '../support/certificates.ts';
import { newHome, pagesOrigin } from './support.ts';

const authority = await createAuthority();
const [origin, secure] = [await pagesOrigin(), await pagesOrigin({ tls: await authority.issue() })];

test('the local proxy misses, then hits', async (t) => {
  const proxy = newHome().spawnCli('serve', '--port', '0', '--json');
  const closed = once(proxy, 'close');
  t.after(() => proxy.kill() && closed);
  const [line] = await once(createInterface(proxy.stdout), 'line');
  const { port } = new URL(JSON.parse(line).url);
  for (let nth = 0; nth < 2; nth++) {
    const [response] = await once(get({ host: '127.0.0.1', port, path: origin.url('/served') }), 'response');
    assert.equal(await text(response), 'page /served');
  }
  assert.equal(origin.requests.length, 1);
});

test('run records a program on https, through a batch file, and replays it offline', async () => {
  const trusted = join(newHome().home, 'origin.pem');
  fs.writeFileSync(trusted, authority.cert);
  const { home, cli } = newHome({ CACHESCOPE_EXTRA_CA_CERTS: trusted });
  fs.writeFileSync(
    join(home, 'get.cjs'),
    "require('node:https').get(process.argv[2], (response) => { response.pipe(process.stdout); process.exitCode = 3; });",
  );
  fs.writeFileSync(join(home, 'get.cmd'), `@"${process.execPath}" get.cjs %*\r\n`);
  const url = secure.url('/recorded');
  for (const command of [
    ['--', '.\\get.cmd', url],
    ['--offline', '--', process.execPath, 'get.cjs', url],
  ]) {
    const { code, stdout, stderr } = await cli('run', ...command);
    assert.deepEqual([code, stdout], [3, 'page /recorded'], stderr);
  }
  assert.equal(secure.requests.length, 1);
});
