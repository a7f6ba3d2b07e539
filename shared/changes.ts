import type { Change, ChangeKind, UndoableChange, Undone } from './contract/caches.ts';
import { formatBytes, formatRelative, plural } from './format.ts';

const NOUNS: Record<ChangeKind, string> = {
  expire: 'expiry',
  delete: 'deletion',
  refetch: 're-fetch',
  restore: 'restoring',
  edit: 'edit',
};

/** `the deletion of 3 entries, 2 min ago`. */
export function describeChange({ kind, count, at }: Omit<UndoableChange, 'token'>, nowMs: number): string {
  return `the ${NOUNS[kind]} of ${plural(count, 'entry', 'entries')}, made ${formatRelative(at, nowMs)}`;
}

export function describeUndone(undone: Undone, nowMs: number): string {
  const { skipped, kind } = undone;
  const done = `Took back ${describeChange(undone, nowMs)}.`;
  if (skipped === 0) return done;
  const history = kind === 'delete' ? ' The deleted response is in the history of each.' : '';
  return `${done} ${plural(skipped, 'other has', 'others have')} changed again since, and ${skipped === 1 ? 'stays' : 'stay'} so.${history}`;
}

export function describeEviction({ count, bytes }: { count: number; bytes: number }): string {
  return `The cache reached its cap, and evicted ${plural(count, 'entry', 'entries')} (${formatBytes(bytes)}). To keep them all, raise CACHE_MAX_BYTES and import again.`;
}

/** What follows "Deleted 3 entries." where they went for good. It is empty otherwise. */
export function describeFreed({ count, freedBytes, wasDiskFull }: Change): string {
  if (freedBytes === undefined || count === 0) return '';
  const room =
    freedBytes > 0
      ? `That freed ${formatBytes(freedBytes)}.`
      : 'That freed no disk space: other entries share their content, or the file keeps the room for new ones.';
  return wasDiskFull ? `The disk is full, so they were deleted for good. ${room}` : room;
}
