import { expect, test } from 'vitest';
import { lifeAt } from '../../../renderer/ui/life.ts';

const fresh = { state: 'fresh', storedAt: 0, expiresAt: 60_000 } as const;

test('a fresh entry drains, and goes stale without being listed again', () => {
  expect(lifeAt(fresh, 15_000)).toEqual({ state: 'fresh', left: 0.75, label: '45 s' });
  expect(lifeAt(fresh, 60_000)).toEqual({ state: 'stale', left: 0, label: 'stale' });
});

test('what the cache calls stale or unknown is never shown as fresh', () => {
  expect(lifeAt({ ...fresh, state: 'stale' }, 0).state).toBe('stale');
  expect(lifeAt({ state: 'unknown', storedAt: null, expiresAt: null }, 0).label).toBe('unknown');
});
