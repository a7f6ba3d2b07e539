import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { CacheBase } from '../../../main/www/cache-base.ts';
import { testOrigin } from '../../support/client.ts';
import { manualClock } from '../../support/clock.ts';
import { scratchFile, scratchFolder } from '../../support/scratch.ts';

function setUp(fresh, options = {}) {
  const clock = manualClock();
  const compute = vi.fn(fresh);
  class Prices extends CacheBase {
    getKey = (key) => key;
    getFreshContent = compute;
  }
  const defaults = { cache: scratchFile(), bodyFolder: scratchFolder(), maxAge: 60, offline: false };
  const prices = new Prices({ ...defaults, now: clock.now, ...options });
  onTestFinished(() => prices.close());
  return { prices, compute, clock };
}

test.each([['text'], ['"1"'], [''], [Buffer.from([0, 255])], [{ a: [1] }], [null], [0]])(
  '%j comes back as it was',
  async (value) => {
    const { prices, compute } = setUp(() => value);
    expect([await prices.get('a/b?'), await prices.get('a/b?')]).toEqual([value, value]);
    expect(compute).toHaveBeenCalledOnce();
  },
);

test.each([
  ['SQLite', () => ({})],
  ['a Map', () => ({ cache: new Map() })],
])("on %s, concurrent calls share one computation, which lasts for the reader's age", async (_, options) => {
  let count = 0;
  const { prices, clock } = setUp(async () => ++count, options());
  expect(await Promise.all([prices.get('a'), prices.get('a'), prices.get('b')])).toEqual([1, 1, 2]);
  clock.set(61);
  expect(await prices.get('a', { maxAge: Infinity })).toBe(1);
  expect(await prices.get('a')).toBe(3);
  expect(readFileSync(await prices.get('a', { getPath: true }), 'utf8')).toBe('3');
});

test('an old value stands in when offline or the network fails, but hides no other error', async () => {
  const origin = await testOrigin({ '/': { body: 'old' } });
  const { prices, compute, clock } = setUp(async () => (await fetch(origin.url())).text());
  const onStale = vi.fn();
  await prices.get('a');
  clock.set(61);
  expect(await prices.get('a', { offline: true, onStale })).toBe('old');
  await expect(prices.get('b', { offline: true })).rejects.toMatchObject({ code: 'OFFLINE' });
  expect(compute).toHaveBeenCalledOnce();
  await origin.close();
  expect(await prices.get('a', { onStale })).toBe('old');
  expect(onStale).toHaveBeenCalledTimes(2);
  compute.mockRejectedValue(new Error('a bug'));
  await expect(prices.get('a')).rejects.toThrow('a bug');
});

test('a subclass may serialize in its own way', async () => {
  const { prices } = setUp(() => new Set(['x', 'y']));
  prices.serialize = (set) => [...set].join();
  prices.deserialize = (bytes) => new Set(bytes.toString().split(','));
  await prices.get('a');
  expect(await prices.get('a')).toEqual(new Set(['x', 'y']));
});

test('mistakes are named', async () => {
  const { prices } = setUp(() => undefined);
  await expect(prices.get({})).rejects.toThrow('Prices.getKey must return a string');
  await expect(prices.get('a')).rejects.toThrow('no text or bytes to store');
  await expect(prices.get('a', { maxAge: -1 })).rejects.toThrow('maxAge must be a number');
});

test('a subclass can take several inputs, and be asked what is fresh', async () => {
  class Rates extends CacheBase {
    getKey = (from, to) => `${from}-${to}`;
    getFreshContent = (from, to) => `${from} to ${to}`;
  }
  const clock = manualClock();
  const rates = new Rates({ cache: new Map(), maxAge: 60, offline: false, now: clock.now });
  expect([await rates.isFresh('EUR', 'USD'), await rates.get('EUR', 'USD')]).toEqual([false, 'EUR to USD']);
  clock.set(30);
  expect([
    await rates.isFresh('EUR', 'USD'),
    await rates.isFresh('EUR', 'USD', { maxAge: 10 }),
    await rates.isFresh('EUR', 'JPY'),
  ]).toEqual([true, false, false]);
  await expect(rates.get('EUR', 'USD', 0)).rejects.toThrow('{ maxAge: 0 }');
});
