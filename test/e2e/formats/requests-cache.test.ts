import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { Inspector } from '../../../main/inspector/inspector.ts';
import { requestsCache } from '../../../main/sources/formats/requests-cache/database.ts';
import { startOrigin } from '../../support/origin.ts';
import { scratchFolder } from '../../support/scratch.ts';

const FETCH = `
import json, sys, requests_cache
path, serializer, *urls = sys.argv[1:]
session = requests_cache.CachedSession(path, serializer=serializer)
session.trust_env = False
print(json.dumps([session.get(url).from_cache for url in urls]))`;

const BYTES = Buffer.from(Array.from({ length: 70_001 }, (_, index) => index * 7));

async function filled(serializer, paths) {
  const origin = await startOrigin({
    '*': { body: BYTES },
    '/old': { status: 301, headers: { Location: '/new' } },
  });
  onTestFinished(() => origin.close());
  const path = join(scratchFolder(), 'http_cache.sqlite');
  const hits = async () => {
    const urls = paths.map((each) => origin.url(each));
    return JSON.parse(
      (await promisify(execFile)('/usr/bin/python3', ['-c', FETCH, path, serializer, ...urls])).stdout,
    );
  };
  await hits();
  const inspector = new Inspector({ home: scratchFolder(), version: '0', via: 'cli' });
  onTestFinished(() => inspector.close());
  const { id } = await inspector.call('openCache', { location: path, create: false });
  const call = (name, input) => inspector.call(name, { cache: id, ...input });
  await call('allowChanges', { allow: true });
  return { origin, path, hits, call };
}

test.each(['pickle', 'json'])(
  'with %s, the tool misses what was deleted or expired, and hits the rest',
  async (serializer) => {
    const { origin, path, hits, call } = await filled(serializer, ['/deleted', '/expired', '/kept']);
    const cache = requestsCache.open(path);
    expect([...cache.records()].map((record) => BYTES.equals(cache.body(record)))).toEqual([
      true,
      true,
      true,
    ]);
    cache.close();

    await call('remove', { selection: { filter: origin.url('/deleted') } });
    await call('expire', { selection: { filter: origin.url('/expired') } });
    expect(await hits()).toEqual([false, false, true]);
  },
);

test('the tool asks again for a redirect that was deleted', async () => {
  const { origin, hits, call } = await filled('pickle', ['/old', '/new']);
  expect(await call('remove', { selection: { filter: 'is:redirect' } })).toMatchObject({ count: 1 });
  origin.requests.length = 0;
  await hits();
  expect(origin.requests.map(({ url }) => url)).toEqual(['/old']);
});
