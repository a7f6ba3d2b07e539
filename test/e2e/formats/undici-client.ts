// A process of its own, as it is in real life: two copies of SQLite in one process do not see each other's locks.
import { Agent, cacheStores, interceptors, request } from 'undici';

const store = new cacheStores.SqliteCacheStore({ location: process.argv[2] });
const dispatcher = new Agent().compose(interceptors.cache({ store }));

process.on('message', async ({ url, headers }) => {
  const { body } = await request(url, { dispatcher, headers });
  await body.bytes();
  process.send('done');
});
