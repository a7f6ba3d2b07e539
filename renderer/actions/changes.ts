import { describeUndone } from '../../shared/changes.ts';
import type { CacheInfo, Change } from '../../shared/contract/caches.ts';
import type { Selection } from '../../shared/contract/calls.ts';
import { formatBytes, formatRelative, plural } from '../../shared/format.ts';
import type { CommandId } from '../commands/commands.ts';
import { inspect } from '../inspector/inspect.ts';
import { refreshAnswers } from '../inspector/queries.ts';
import { askFirst } from '../ui/Dialog.tsx';
import type { MenuItem } from '../ui/Menu.tsx';
import { runJob, showToast } from '../ui/toasts.tsx';

/** A command, as a menu item or a button. */
export interface Action extends MenuItem {
  id: CommandId;
  help: string;
}

/** The entries that an action is about. */
export interface Target {
  cache: CacheInfo;
  selection: Selection;
  count: number;
  /** Missing if it is not known. */
  isPinned?: boolean;
  /** Called once the entries have been deleted. */
  onDeleted?: () => void;
}

export function oneEntry(cache: CacheInfo, id: string): Target {
  return { cache, selection: { ids: [id] }, count: 1 };
}

export function countEntries(count: number): string {
  return plural(count, 'entry', 'entries');
}

export function announce(cache: CacheInfo, { undo: token, freedBytes }: Change, text: string): void {
  refreshAnswers();
  if (token !== null) showToast('done', text, { label: 'Undo', run: () => undo(cache, token) });
  else
    showToast(
      'done',
      freedBytes === undefined ? text : `${text} The disk is full, so this cannot be undone.`,
    );
}

export async function expire({ cache, selection }: Target, at?: number): Promise<void> {
  const change = await runJob('Expiring…', (options) =>
    inspect('expire', { cache: cache.id, selection, at }, options),
  );
  if (change === undefined) return;
  const entries = countEntries(change.count);
  const text =
    at === undefined ? `Expired ${entries}.` : `Set ${entries} to expire ${formatRelative(at, Date.now())}.`;
  announce(cache, change, text);
}

export async function remove({ cache, selection, onDeleted }: Target): Promise<void> {
  const change = await runJob('Deleting…', async (options) => {
    const removed = await inspect('remove', { cache: cache.id, selection }, options);
    // There, the redirects to a response go with it, which only a new reading shows.
    if (cache.format === 'requests-cache') await inspect('reindex', { cache: cache.id });
    return removed;
  });
  if (change === undefined) return;
  onDeleted?.();
  announce(cache, change, `Deleted ${countEntries(change.count)}.`);
}

/** Without a token, it takes back the last change that any program has made. */
export async function undo(cache: CacheInfo, given?: string): Promise<void> {
  const undone = await runJob('Undoing…', async ({ signal }) => {
    const token = given ?? (await inspect('lastChange', { cache: cache.id }))?.token;
    return token === undefined ? null : inspect('undo', { cache: cache.id, token }, { signal });
  });
  refreshAnswers();
  if (undone) showToast('done', describeUndone(undone, Date.now()));
  else if (undone === null) showToast('note', cache.unable.undo ?? 'There is nothing to undo.');
}

export async function nuke(cache: CacheInfo): Promise<void> {
  const nuked = await runJob('Nuking…', ({ signal }) => inspect('nuke', { cache: cache.id }, { signal }));
  if (nuked === undefined) return;
  refreshAnswers();
  showToast('done', `Deleted ${countEntries(nuked.count)} and freed ${formatBytes(nuked.freedBytes)}.`);
}

async function compact(cache: CacheInfo): Promise<void> {
  const result = await runJob('Compacting…', ({ signal }) =>
    inspect('compact', { cache: cache.id }, { signal }),
  );
  if (result === undefined) return;
  refreshAnswers();
  showToast(
    'done',
    `Freed ${formatBytes(result.freedBytes)}. The cache takes ${formatBytes(result.diskBytes)} on disk.`,
  );
}

export function askToCompact(cache: CacheInfo): void {
  const description =
    'This rewrites the file to give unused disk space back. Nothing can be stored meanwhile, and earlier changes can no longer be undone.';
  askFirst({ title: `Compact “${cache.name}”?`, description, label: 'Compact' }, () => compact(cache));
}
