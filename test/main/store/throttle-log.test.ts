import { describe, expect, test } from 'vitest';
import { MemoryLedger } from '../../../main/store/throttle-log.ts';
import { scratchFile } from '../../support/scratch.ts';
import { storeOn } from './contract.ts';

const HOUR_MS = 3_600_000;

describe.each([
  ['in memory', () => new MemoryLedger()],
  ['in SQLite', () => storeOn(scratchFile()).store.ledger],
])('a ledger %s', (_, open) => {
  function setUp() {
    const ledger = open();
    return {
      ledger,
      take: (atMs, limits) => ledger.take('a.example', { spacingMs: 0, ...limits }, () => atMs),
    };
  }

  test('frees a quota as its requests leave the window, and counts no refused one', () => {
    const { ledger, take } = setUp();
    expect(ledger.spentAfter('a.example', 0, 2)).toEqual({ count: 0, oldestMs: null });
    const waits = [10, 20, 30, HOUR_MS + 10].map((atMs) => take(atMs, { perHour: 2 })?.untilMs);
    expect(waits).toEqual([undefined, undefined, HOUR_MS + 10, undefined]);
    expect(ledger.spentAfter('a.example', 10, 5)).toEqual({ count: 2, oldestMs: 20 });
    expect(ledger.hosts()).toEqual(['a.example']);
  });

  test('names the obstacle that lasts longest, and never shortens a pause', () => {
    const { ledger, take } = setUp();
    take(0, {});
    for (const untilMs of [500, 100]) ledger.pause('a.example', untilMs);
    expect(ledger.pausedUntil('a.example')).toBe(500);
    expect(take(1, { spacingMs: 50 })).toEqual({ cause: 'pause', untilMs: 500 });
    expect(take(1, { spacingMs: 900 })).toEqual({ cause: 'spacing', untilMs: 900 });
  });

  test('forgets requests after a day, and survives a clock that is set back', () => {
    const { ledger, take } = setUp();
    take(1, {});
    take(30 * HOUR_MS, {});
    expect(ledger.spentAfter('a.example', 0, 5).count).toBe(1);
    expect(take(HOUR_MS, { spacingMs: 50 }).untilMs).toBe(HOUR_MS + 50);
  });
});
