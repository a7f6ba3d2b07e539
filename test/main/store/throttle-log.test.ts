import { describe, expect, test } from 'vitest';
import { MemoryThrottleLog } from '../../../main/store/throttle-log.ts';
import { scratchFile } from '../../support/scratch.ts';
import { storeOn } from './contract.ts';

const HOUR_MS = 3_600_000;

describe.each([
  ['in memory', () => new MemoryThrottleLog()],
  ['in SQLite', () => storeOn(scratchFile()).store.throttleLog],
])('a throttle log %s', (_, open) => {
  function setUp() {
    const throttleLog = open();
    return {
      throttleLog,
      take: (atMs, limits) => throttleLog.take('a.example', { spacingMs: 0, ...limits }, () => atMs),
    };
  }

  test('frees a quota as its requests leave the window, and counts no refused one', () => {
    const { throttleLog, take } = setUp();
    expect(throttleLog.sentAfter('a.example', 0, 2)).toEqual({ count: 0, oldestMs: null });
    const waits = [10, 20, 30, HOUR_MS + 10].map((atMs) => take(atMs, { perHour: 2 })?.untilMs);
    expect(waits).toEqual([undefined, undefined, HOUR_MS + 10, undefined]);
    expect(throttleLog.sentAfter('a.example', 10, 5)).toEqual({ count: 2, oldestMs: 20 });
    expect(throttleLog.hosts()).toEqual(['a.example']);
  });

  test('names the obstacle that lasts longest, and never shortens a pause', () => {
    const { throttleLog, take } = setUp();
    take(0, {});
    for (const untilMs of [500, 100]) throttleLog.pause('a.example', untilMs);
    expect(throttleLog.pausedUntil('a.example')).toBe(500);
    expect(take(1, { spacingMs: 50 })).toEqual({ cause: 'pause', untilMs: 500 });
    expect(take(1, { spacingMs: 900 })).toEqual({ cause: 'spacing', untilMs: 900 });
  });

  test('forgets requests after a day, and survives a clock that is set back', () => {
    const { throttleLog, take } = setUp();
    take(1, {});
    take(30 * HOUR_MS, {});
    expect(throttleLog.sentAfter('a.example', 0, 5).count).toBe(1);
    expect(take(HOUR_MS, { spacingMs: 50 }).untilMs).toBe(HOUR_MS + 50);
  });
});
