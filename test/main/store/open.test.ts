import { setImmediate } from 'node:timers/promises';
import Keyv from 'keyv';
import { describe, expect, test } from 'vitest';
import { FileCache } from '../../../main/store/key-value/file-cache.ts';
import { openStore } from '../../../main/store/open.ts';
import { scratchFile, scratchFolder } from '../../support/scratch.ts';
import { storeContract } from './contract.ts';

function asyncBytes() {
  const values = new Map();
  return {
    get: (key) => setImmediate(values.get(key) ?? null),
    set: (key, value) => setImmediate().then(() => values.set(key, new TextEncoder().encode(value))),
    delete: (key) => setImmediate().then(() => values.delete(key)),
  };
}

describe.each([
  ['SQLite', () => scratchFile()],
  ['a Map', () => new Map()],
  ['an asynchronous store of bytes', asyncBytes],
  ['Keyv', () => new Keyv()],
  ['FileCache', () => new FileCache(scratchFolder())],
])('%s', (_, makeCache) => storeContract(makeCache));

test.each([[''], [null], [true], [new Set()], [{ get() {}, set() {} }]])('%o is not a cache', (cache) => {
  expect(() => openStore(cache)).toThrow('an object with get, set and delete');
});
