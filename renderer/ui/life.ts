import type { EntryRow, EntryState } from '../../shared/contract/entries.ts';
import { formatDuration } from '../../shared/format.ts';

export type Lived = Pick<EntryRow, 'state' | 'storedAt' | 'expiresAt' | 'edited'>;

/** An entry's state at `nowMs`, which may be later than when it was listed, and the share of its life left. */
export function lifeAt(
  { state, storedAt, expiresAt }: Lived,
  nowMs: number,
): { state: EntryState; left: number; label: string } {
  if (state === 'unknown') return { state, left: 0, label: 'unknown' };
  if (state === 'stale') return { state, left: 0, label: 'stale' };
  if (expiresAt === null) return { state, left: 1, label: 'fresh' };
  const leftMs = expiresAt - nowMs;
  if (leftMs <= 0) return { state: 'stale', left: 0, label: 'stale' };
  const wholeMs = Math.max(leftMs, expiresAt - (storedAt ?? nowMs));
  return { state, left: leftMs / wholeMs, label: formatDuration(leftMs) };
}
