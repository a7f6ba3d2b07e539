import { onTestFinished } from 'vitest';
import { defaultCachePath } from '../../../main/home.ts';
import { Inspector } from '../../../main/inspector/inspector.ts';
import { CacheFile } from '../../../main/store/sqlite/cache-file.ts';
import { Connection } from '../../../main/store/sqlite/connection.ts';
import { openDatabase } from '../../../main/store/sqlite/database.ts';
import { manualClock } from '../../support/clock.ts';
import { startOrigin } from '../../support/origin.ts';
import { scratchFolder } from '../../support/scratch.ts';

export const FOR_A_MINUTE = { 'Cache-Control': 'max-age=60' };
const BY_URL = { by: 'url', descending: false };

/** An inspector on a new cache, an origin, and a second connection that stands for another process. */
export async function startRig(routes = {}, options = {}) {
  const home = scratchFolder();
  const cache = defaultCachePath(home);
  const clock = manualClock();
  const origin = await startOrigin(routes, { now: clock.now });
  const inspector = new Inspector({ home, version: '1.0.0', now: clock.now, ...options });
  const db = openDatabase(cache, { create: true });
  const store = new CacheFile(new Connection(db));
  onTestFinished(async () => {
    await inspector.close();
    store.close();
    await origin.close();
  });

  const call = (name, input = {}, callOptions = {}) =>
    inspector.relay(name, { cache, ...input }, callOptions);
  const list = (filter = '', page = {}) =>
    call('list', { filter, sort: BY_URL, offset: 0, limit: 10_000, ...page });

  return {
    ...{ home, cache, clock, origin, inspector, db, call, list },
    urls: async (filter = '') => (await list(filter)).rows.map(({ url }) => url),
    count: (table) => db.prepare(`SELECT count(*) FROM ${table}`).pluck().get(),

    /** Fetches through the inspector, and gives the last hop. */
    async fetch(path, headers = {}) {
      const request = {
        method: 'GET',
        url: origin.url(path),
        headers: Object.entries(headers),
        mode: 'default',
      };
      return (await call('request', request)).hops.at(-1);
    },

    /** Stores a response without a request, and gives its id. */
    seed(url, { status = 200, headers = {}, body = '', requestHeaders = [] } = {}) {
      const writer = store.write({
        ...{ key: url, variant: '', method: 'GET', url, requestHeaders, identity: null, scope: 'private' },
        ...{
          status,
          statusText: '',
          httpVersion: '1.1',
          headers: Object.entries({ ...FOR_A_MINUTE, ...headers }),
        },
        ...{ requestTimeMs: clock.now(), responseTimeMs: clock.now(), expiryOverrideMs: null },
      });
      writer.append(Buffer.from(body));
      return writer.commit().id;
    },
  };
}
