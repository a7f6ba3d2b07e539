// One client at one kind of work, in a process of its own. It prints the requests a second.

import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { median } from './measure.ts';

const [name, work, origin, parent] = process.argv.slice(2);
const folder = mkdtempSync(join(parent, 'client-'));
const URLS = 2000;
const COLD_URLS = 10_000;

async function undiciWith(storeOf) {
  const { Agent, cacheStores, interceptors, request } = await import('undici');
  const dispatcher = new Agent().compose(interceptors.cache({ store: storeOf(cacheStores) }));
  return async (url) => (await (await request(url, { dispatcher })).body.arrayBuffer()).byteLength;
}

/** Each call gives a new client on the same cache. */
const CLIENTS = {
  async Cachescope() {
    const { Http } = await import('../../dist/library.js');
    const http = new Http({ cache: join(folder, 'cachescope.db') });
    return async (url) => (await http.request(url)).body.length;
  },
  'undici SQLite': () =>
    undiciWith(({ SqliteCacheStore }) => new SqliteCacheStore({ location: join(folder, 'undici.db') })),
  async 'make-fetch-happen'() {
    const { default: fetch } = await import('make-fetch-happen');
    return async (url) => (await (await fetch(url, { cachePath: join(folder, 'cacache') })).buffer()).length;
  },
};

let get = await CLIENTS[name]();
const isSlow = name === 'make-fetch-happen';

async function perSecond(count: number, pathOf: (index: number) => string, atOnce = 1) {
  const startMs = performance.now();
  let next = 0;
  async function takeTurns() {
    while (next < count)
      if ((await get(`${origin}/${pathOf(next++)}`)) !== 16 * 1024)
        throw new Error(`${name} gave a wrong body.`);
  }
  await Promise.all(Array.from({ length: atOnce }, takeTurns));
  return count / ((performance.now() - startMs) / 1000);
}

/** The first round warms up. */
async function medianRate(rounds: number, round: (nth: number) => Promise<number>) {
  const rates = [];
  for (let nth = 0; nth <= (isSlow ? 1 : rounds); nth++) rates.push(await round(nth));
  return median(rates.slice(1));
}

const stored = (index) => `stored/${index % URLS}`;
const WORK = {
  async warm() {
    await perSecond(URLS, stored, 16);
    return medianRate(5, () => perSecond(isSlow ? URLS : 5 * URLS, stored));
  },
  async cold() {
    await perSecond(COLD_URLS, String, 16);
    return medianRate(3, async () => {
      get = await CLIENTS[name]();
      return perSecond(isSlow ? URLS : COLD_URLS, String);
    });
  },
  async mixed() {
    await perSecond(URLS, stored, 16);
    return medianRate(5, (nth) =>
      perSecond(isSlow ? URLS : 2 * URLS, (index) => (index % 10 === 9 ? `${nth}/${index}` : stored(index))),
    );
  },
  misses: () => medianRate(3, (nth) => perSecond(URLS, (index) => `${nth}/${index}`)),
  parallel: () => medianRate(3, (nth) => perSecond(URLS, (index) => `${nth}/${index}`, 16)),
};

console.log(await WORK[work]());
process.exit();
