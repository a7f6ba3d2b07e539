import { gzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { concealUrl } from '../../../main/store/fingerprints.ts';
import { MASK } from '../../../shared/secrets.ts';
import { startRig } from './rig.ts';

const URLS = {
  api: 'https://api.example.org/v1/items?q=100%25',
  page: 'https://example.org/api/caf%C3%A9',
  moved: 'http://example.org:8080/old_page',
  image: 'http://localhost:3000/x.png',
  idn: 'http://xn--bcher-kva.example/',
  ipv6: 'http://[::1]/7',
};

async function seeded() {
  const rig = await startRig();
  const json = { 'Content-Type': 'application/json', 'Content-Encoding': 'gzip', ETag: '"a"' };
  rig.seed(URLS.api, { headers: json, body: gzipSync('{"name":"Needle"}') });
  rig.seed(URLS.moved, { status: 301, headers: { Location: '/new' } });
  rig.clock.set(100);
  rig.seed(URLS.page, {
    headers: { 'Content-Type': 'text/html; charset=latin1' },
    body: Buffer.from('CAFÉ', 'latin1'),
  });
  rig.seed(URLS.image, { headers: { 'Content-Type': 'image/png' }, body: Buffer.alloc(2000) });
  rig.seed(URLS.idn, { status: 404, headers: { 'Cache-Control': 'max-age=9999' } });
  rig.seed(URLS.ipv6, { headers: { 'Content-Encoding': 'gzip' }, body: 'not gzip' });
  return rig;
}

const MATCHES = {
  '/api/': 'page',
  'EXAMPLE.org -api': 'moved',
  _: 'moved',
  '%25': 'api',
  café: 'page',
  bücher: 'idn',
  'localhost:3000/x': 'image',
  'HTTPS://Example.org:443/api/café#menu': 'page',
  'http://localhost': 'image',
  'url:https://example.org/api/': '',
  'host:example.org': 'page moved',
  'host:example.org:8080': 'moved',
  'host:example.org:443': 'page',
  'host:*.example.org,localhost': 'api image',
  'host:[::1]:80': 'ipv6',
  'status:3xx,404': 'moved idn',
  'type:json,image': 'api image',
  'type:text/html': 'page',
  'type:none': 'moved idn ipv6',
  'is:stale': 'api moved',
  'is:redirect': 'moved',
  'size:>1kb': 'image',
  'age:>90s': 'api moved',
  'expires:>1h': 'idn',
  'method:post': '',
  'id:1,2.0,x': 'api',
  'header:ETag': 'api',
  'header:cache-control=9999': 'idn',
  'body:needle': 'api',
  'body:café': 'page',
  '/\\.(png|jpg)$/': 'image',
  '-/^https/ -header:location is:fresh status:200': 'image ipv6',
};

it.each(Object.entries(MATCHES))('%s finds [%s]', async (filter, names) => {
  const { urls } = await seeded();
  const expected = names.split(' ').flatMap((name) => URLS[name] ?? []);
  expect(await urls(filter)).toEqual(expected.sort());
});

it('splits the cache between any term and its negation, in lists and in measures', async () => {
  const { urls, call } = await seeded();
  const terms = Object.keys(MATCHES).filter((filter) => !filter.includes(' '));
  const word = fc.stringMatching(/^[a-z%_'*[\\.]{1,3}$/);
  const splits = async (term) => {
    const [inside, outside] = [await urls(term), await urls(`-${term}`)];
    expect([...inside, ...outside].sort()).toEqual(Object.values(URLS).sort());
    expect((await call('measure', { selection: { filter: term } })).count).toBe(inside.length);
  };
  await fc.assert(fc.property(fc.oneof(fc.constantFrom(...terms), word), splits), {
    seed: 1,
    numRuns: 200,
  });
});

it('pages through every order without gaps or repeats', async () => {
  const { list } = await seeded();
  for (const by of ['expiresAt', 'status', 'url', 'contentType', 'size', 'storedAt', 'hits']) {
    for (const filter of ['', 'size:>=0', '/./i']) {
      const pages = [0, 2, 4].map((offset) =>
        list(filter, { sort: { by, descending: true }, offset, limit: 2 }),
      );
      const { rows } = await list(filter, { sort: { by, descending: false } });
      expect((await Promise.all(pages)).flatMap((page) => page.rows)).toEqual(rows.reverse());
      expect(rows).toHaveLength(6);
    }
  }
});

it('gives each share a filter that lists exactly its entries', async () => {
  const { call, list } = await seeded();
  const overview = await call('overview');
  expect(overview).toMatchObject({ count: 6, states: { fresh: 4, stale: 2, unknown: 0 } });
  expect(overview.types[0]).toMatchObject({ label: 'image/png', bytes: 2000 });
  for (const { filter, count } of [...overview.hosts, ...overview.types, ...(await call('hosts'))]) {
    expect((await list(filter)).total, filter).toBe(count);
  }
});

it('notices a body that another process replaced between two searches', async () => {
  const { urls, seed } = await seeded();
  expect(await urls('body:needle')).toEqual([URLS.api]);
  seed(URLS.api, { body: 'hay' });
  seed(URLS.image, { body: 'needle' });
  expect(await urls('body:needle')).toEqual([URLS.image]);
});

it('stops a catastrophic regular expression', async () => {
  const { seed, list } = await startRig();
  seed(`http://a.example/${'a'.repeat(60)}!`);
  await expect(list('/(a+)+$/')).rejects.toMatchObject({
    code: 'INVALID_FILTER',
    message: expect.stringContaining('too long'),
  });
});

it('cancels a scan', async () => {
  const { call } = await seeded();
  const controller = new AbortController();
  const removal = call('remove', { selection: { filter: '-body:x' } }, { signal: controller.signal });
  controller.abort();
  await expect(removal).rejects.toMatchObject({ code: 'CANCELLED' });
  expect((await call('pulse')).count).toBe(6);
});

it('finds a path whatever its query, and a URL as lists show it', async () => {
  const { seed, urls, call } = await seeded();
  const withToken = concealUrl('https://example.org/me?token=secret');
  seed(withToken, { body: 'Needle' });
  expect(await urls('path:/v1/items')).toEqual([URLS.api]);
  expect(await urls('path:/v1')).toEqual([]);
  const shown = `https://example.org/me?token=${encodeURIComponent(MASK)}`;
  expect([await urls(shown), await urls(`url:${shown}`)].map(({ length }) => length)).toEqual([1, 1]);
  expect(await call('measure', { selection: { filter: 'body:needle path:/me' } })).toEqual({
    count: 1,
    bytes: 6,
  });
});
