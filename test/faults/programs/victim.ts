// Works on a cache until it is killed. It prints a line as it begins, and one for each entry that it has committed.

import { writeSync } from 'node:fs';
import { sleepSync } from '../../../main/files.ts';
import { SqliteSource } from '../../../main/sources/sqlite.ts';
import { openDatabase } from '../../../main/store/sqlite/database.ts';
import { connect } from '../../../main/store/sqlite/driver.ts';
import { SqliteStore } from '../../../main/store/sqlite/store.ts';
import { parseFilter } from '../../../shared/filter/parse.ts';
import { put } from './entries.ts';

const [work, path, round] = process.argv.slice(2).map((arg) => JSON.parse(arg));
const say = (line: string) => writeSync(1, `${line}\n`);

const parent = process.ppid;
/** False if the test run has died, which would leave nobody to do the killing. */
const isWatched = () => process.ppid === parent;

const WORK = {
  writes() {
    const store = new SqliteStore(path);
    say('begun');
    for (let serial = 0; isWatched(); serial++) {
      put(store, `kept/${round}-${serial}`);
      say(`kept/${round}-${serial}`);
      put(store, 'replaced', `replaced/${round}-${serial % 5}`);
    }
  },

  async deletes() {
    const source = new SqliteSource(path, { create: true, now: Date.now, maxDecodedBytes: 1e9 });
    const work = { signal: new AbortController().signal, onProgress() {} };
    for (let serial = 0; serial < 300; serial++) put(source.store, `doomed/${serial}`);
    say('begun');
    while (isWatched()) {
      const { undo } = await source.remove(parseFilter('doomed'), work);
      await source.past.undo(undo);
    }
  },

  /** Stores, replaces, expires, restores, deletes and undoes, in turn. */
  async mixed() {
    const source = new SqliteSource(path, { create: true, now: Date.now, maxDecodedBytes: 1e9 });
    const [replaced, doomed] = ['replaced', 'doomed'].map(parseFilter);
    say('begun');
    for (let serial = 0; isWatched(); serial++) {
      put(source.store, `kept/${round}-${serial}`);
      say(`kept/${round}-${serial}`);
      put(source.store, 'replaced', `replaced/${round}-${serial % 5}`);
      put(source.store, `doomed/${serial % 7}`);
      await source.expire(replaced, undefined, {});
      await source.past.restore(replaced, undefined, {});
      await source.remove(doomed, {});
      if (serial % 2 === 0) for (const _ of [1, 2]) await source.past.undo(undefined);
    }
  },

  /** Opens a file of format 1, and then waits. */
  migration() {
    connect(':memory:').close();
    say('begun');
    openDatabase(path, { create: false }).close();
    while (isWatched()) sleepSync(50);
  },
};
await WORK[work]();
