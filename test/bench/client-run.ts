import { join } from 'node:path';
import { median } from './measure.ts';

// One client in a process of its own: 2,000 misses, and then hits on them, one request at a time.

const [name, origin, folder] = process.argv.slice(2);
const COUNT = 2000;

async function undiciWith(storeOf) {
  const { Agent, cacheStores, interceptors, request } = await import('undici');
  const dispatcher = new Agent().compose(interceptors.cache({ store: storeOf(cacheStores) }));
  return async (url) => (await (await request(url, { dispatcher })).body.arrayBuffer()).byteLength;
}

const CLIENTS = {
  async Cachescope() {
    const { Http } = await import('../../dist/library.js');
    const http = new Http({ cache: join(folder, 'cachescope.db') });
    return async (url) => (await http.request(url)).body.length;
  },
  'undici SQLite': () =>
    undiciWith(({ SqliteCacheStore }) => new SqliteCacheStore({ location: join(folder, 'undici.db') })),
  'undici memory': () =>
    undiciWith(({ MemoryCacheStore }) => new MemoryCacheStore({ maxCount: 1e5, maxSize: 1e9 })),
  async 'make-fetch-happen'() {
    const { default: fetch } = await import('make-fetch-happen');
    return async (url) => (await (await fetch(url, { cachePath: join(folder, 'cacache') })).buffer()).length;
  },
};

const get = await CLIENTS[name]();

async function perSecond(prefix: string) {
  const startMs = performance.now();
  for (let index = 0; index < COUNT; index++) {
    if ((await get(`${origin}/${prefix}/${index}`)) !== 16 * 1024)
      throw new Error(`${name} gave a wrong body.`);
  }
  return COUNT / ((performance.now() - startMs) / 1000);
}

/** The first round warms up. */
async function medianRate(rounds: number, prefixOf: (round: number) => string) {
  const rates = [];
  for (let round = 0; round <= rounds; round++) rates.push(await perSecond(prefixOf(round)));
  return median(rates.slice(1));
}

const isQuick = name !== 'make-fetch-happen';
const misses = await medianRate(isQuick ? 3 : 1, (round) => `${process.pid}-${round}`);
const hits = await medianRate(isQuick ? 5 : 1, () => `${process.pid}-1`);
console.log(JSON.stringify({ misses, hits }));
process.exit();
