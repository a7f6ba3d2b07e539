import { describeChange, describeFreed, describeUndone } from '../../shared/changes.ts';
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

/** Of what the user last did here. It is `null` if that changed nothing. */
let ownToken: string | null = null;

export function noteOwnChange(token: string | null): void {
  ownToken = token;
}

export function announce(cache: CacheInfo, change: Change, text: string): void {
  const { undo: token } = change;
  refreshAnswers();
  noteOwnChange(token);
  if (token !== null) showToast('done', text, { label: 'Undo', run: () => undo(cache, token) });
  else showToast('done', `${text} ${describeFreed(change)}`.trimEnd());
}

export async function expire({ cache, selection }: Target, at?: number): Promise<void> {
  const change = await runJob('Expiring…', (options) =>
    inspect('expire', { cache: cache.id, selection, at }, options),
  );
  if (change === undefined) return;
  if (change.count === 0)
    return void showToast('note', 'Nothing was expired. An edited entry is served until it is restored.');
  const entries = countEntries(change.count);
  const text =
    at === undefined ? `Expired ${entries}.` : `Set ${entries} to expire ${formatRelative(at, Date.now())}.`;
  announce(cache, change, text);
}

export async function remove({ cache, selection, onDeleted }: Target): Promise<void> {
  const change = await runJob('Deleting…', async (options) => {
    const removed = await inspect('remove', { cache: cache.id, selection }, options);
    // There, the redirects to a response go with it, which only a new reading shows.
    if (cache.format.startsWith('requests-cache')) await inspect('reindex', { cache: cache.id });
    return removed;
  });
  if (change === undefined) return;
  onDeleted?.();
  announce(cache, change, `Deleted ${countEntries(change.count)}.`);
}

export async function restore({ cache, selection, count }: Target, version?: number): Promise<void> {
  const change = await runJob('Restoring…', (options) =>
    inspect('restore', { cache: cache.id, selection, version }, options),
  );
  if (change === undefined) return;
  const none =
    version === undefined
      ? 'There is no earlier version to restore.'
      : 'Another entry now answers those requests. Delete that one first.';
  if (change.count === 0) return void showToast('note', none);
  const rest =
    count > change.count ? ` ${plural(count - change.count, 'other has', 'others have')} none.` : '';
  announce(
    cache,
    change,
    version === undefined
      ? `Restored the previous version of ${countEntries(change.count)}.${rest}`
      : `Restored version ${version}.`,
  );
}

export async function undo(cache: CacheInfo, token: string): Promise<void> {
  const undone = await runJob('Undoing…', ({ signal }) =>
    inspect('undo', { cache: cache.id, token }, { signal }),
  );
  refreshAnswers();
  if (undone) showToast('done', describeUndone(undone, Date.now()));
}

/** The last change may be an older one, or another program's. Then it is named first. */
export async function undoLast(cache: CacheInfo): Promise<void> {
  const last = await runJob('Undoing…', () => inspect('lastChange', { cache: cache.id }));
  if (last === null) showToast('note', cache.unable.undo ?? 'There is nothing to undo.');
  if (!last) return;
  if (last.token === ownToken) return undo(cache, last.token);
  const description = `This takes back ${describeChange(last, Date.now())}.`;
  askFirst({ title: 'Undo an earlier change?', description, label: 'Undo' }, () => undo(cache, last.token));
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
