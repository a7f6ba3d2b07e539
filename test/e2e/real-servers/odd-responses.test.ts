import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { messageOf } from '../../../shared/errors.ts';
import { testClient } from '../../support/client.ts';
import { READABLE, REFUSED } from '../../support/odd-responses.ts';
import { rawOrigin } from '../../support/raw-origin.ts';

const run = promisify(execFile);

test('wherever curl and requests agree on a body, the client gives it, or the docs say why not', async () => {
  const table = [...READABLE, ...REFUSED];
  const origin = await rawOrigin((socket, head) => socket.end(table[/\d+/.exec(head)[0]][1], 'latin1'));
  const urls = table.map((_, index) => origin.url(`/${index}`));
  const python = await run('/usr/bin/python3', [join(import.meta.dirname, 'read_with_requests.py'), ...urls]);
  const byRequests = JSON.parse(python.stdout);
  const manual = readFileSync(new URL('../../../docs/library.md', import.meta.url), 'utf8');
  const http = testClient();
  let agreed = 0;
  for (const [index, [name, , , documented]] of table.entries()) {
    const byCurl = await run('curl', ['-s', '--compressed', urls[index]], { encoding: 'latin1' }).then(
      ({ stdout }) => stdout,
      () => undefined,
    );
    if (byCurl !== byRequests[index]) continue;
    agreed++;
    const ours = await http.request(urls[index]).then(({ body }) => body.toString('latin1'), messageOf);
    if (documented) expect(manual).toContain(documented);
    else expect([name, ours]).toEqual([name, byCurl]);
  }
  expect(agreed).toBeGreaterThanOrEqual(40);
});
