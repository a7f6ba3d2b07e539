import {
  CalendarClock,
  Copy,
  GitCompare,
  History,
  type LucideIcon,
  Pencil,
  RefreshCw,
  Send,
  ShieldCheck,
  Terminal,
  TimerOff,
  Trash2,
} from 'lucide-react';
import type { Ability, CacheInfo } from '../../shared/contract/caches.ts';
import type { Sort } from '../../shared/contract/calls.ts';
import type { EntryRow } from '../../shared/contract/entries.ts';
import { plural } from '../../shared/format.ts';
import type { Shell } from '../../shared/shell.ts';
import { COMMANDS, type CommandId, shortcutOf } from '../commands/commands.ts';
import { inspect } from '../inspector/inspect.ts';
import { openEntryInRequest } from '../request/open-in-request.ts';
import type { WorkspaceState } from '../shell/context.ts';
import { askFirst, showDialog } from '../ui/Dialog.tsx';
import { attempt, copyText, runJob, showToast } from '../ui/toasts.tsx';
import type { Action } from './changes.ts';
import { countEntries, expire, remove, restore, type Target } from './changes.ts';
import { CompareDialog } from './Diff.tsx';
import { ExpiryDialog } from './ExpiryDialog.tsx';
import { pinActions } from './pins.ts';
import { refresh } from './refresh.tsx';

const SHELL: Shell = navigator.userAgent.includes('Windows') ? 'cmd' : 'posix';

function deleteEntries(target: Target): void {
  const description = target.cache.unable.undo;
  const title = `Delete ${countEntries(target.count)} for good?`;
  if (description === undefined) void remove(target);
  else askFirst({ title, description, label: 'Delete', danger: true }, () => remove(target));
}

function expireEntries(target: Target): void {
  const description = target.cache.unable.undo;
  const title = `Expire ${countEntries(target.count)}?`;
  if (description === undefined) void expire(target);
  else askFirst({ title, description, label: 'Expire' }, () => expire(target));
}

const ENTRY_ACTIONS: {
  id: CommandId;
  icon: LucideIcon;
  needs: Ability;
  help: string;
  run(target: Target): void;
}[] = [
  {
    id: 'revalidate',
    icon: ShieldCheck,
    needs: 'fetch',
    help: 'Ask the origin whether the stored copy still holds',
    run: (target) => refresh(target, 'revalidate'),
  },
  {
    id: 'refetch',
    icon: RefreshCw,
    needs: 'fetch',
    help: 'Download again, and show what changed',
    run: (target) => refresh(target, 'refetch'),
  },
  {
    id: 'expire',
    icon: TimerOff,
    needs: 'expire',
    help: 'Make stale now, keeping the body and validators',
    run: expireEntries,
  },
  {
    id: 'set-expiry',
    icon: CalendarClock,
    needs: 'expire',
    help: 'Choose when it goes stale',
    run: (target) => showDialog(<ExpiryDialog target={target} />),
  },
  { id: 'delete', icon: Trash2, needs: 'delete', help: 'Remove from the cache', run: deleteEntries },
];

function named(id: CommandId): Pick<Action, 'id' | 'label' | 'hint'> {
  return { id, label: COMMANDS[id].title, hint: shortcutOf(id) };
}

/** What can be done to `target`, for buttons, menus and keys alike. */
export function actionsOn(target: Target): Action[] {
  const actions: Action[] = ENTRY_ACTIONS.map(({ id, icon, needs, help, run }) => ({
    ...named(id),
    icon,
    help,
    danger: id === 'delete' || undefined,
    unable: target.cache.unable[needs],
    run: () => run(target),
  }));
  // Delete stays last.
  return [
    ...compareActions(target),
    ...actions.toSpliced(-1, 0, ...pinActions(target), ...restoreActions(target)),
  ];
}

function compareActions({ cache, selection, count }: Target): Action[] {
  const run = (): Promise<void> =>
    attempt(async () => {
      const sort = { by: 'storedAt', descending: false } as const;
      const filter = 'ids' in selection ? `id:${selection.ids}` : selection.filter;
      showDialog(
        <CompareDialog
          cache={cache.id}
          ids={await inspect('listIds', { cache: cache.id, filter, sort, offset: 0, limit: 2 })}
        />,
      );
    });
  return count === 2 ? [{ ...named('compare'), icon: GitCompare, help: 'Show how the two differ', run }] : [];
}

function restoreActions(target: Target): Action[] {
  if (target.cache.unable.undo !== undefined) return [];
  return [
    {
      ...named('restore'),
      icon: History,
      help: 'Bring back the response that each had before',
      run: () => restore(target),
    },
  ];
}

/** What one entry can be taken to: the editor, or the Request view. */
export function workActions(workspace: WorkspaceState, { id, url }: Pick<EntryRow, 'id' | 'url'>): Action[] {
  const { cache } = workspace;
  const cannotEdit =
    cache.unable.fetch ?? (cache.unable.undo && 'Only the entries of a cache file can be edited.');
  return [
    {
      ...named('edit'),
      icon: Pencil,
      help: 'Change its status, headers or body',
      unable: cannotEdit,
      run: () => attempt(async () => (await import('./EditDialog.tsx')).openEditor(cache, id)),
    },
    {
      ...named('open-in-request'),
      icon: Send,
      help: 'Fill the Request view with its request',
      unable: cache.unable.fetch ?? (url === null ? 'The URL of this entry is not known.' : undefined),
      run: () => openEntryInRequest(workspace, id),
    },
  ];
}

export function copyUrlsAction({ cache, selection, count }: Target, sort: Sort): Action {
  const run = async (): Promise<void> => {
    const urls = await runJob('Copying…', ({ signal }) =>
      inspect('urls', { cache: cache.id, selection, sort }, { signal }),
    );
    if (urls)
      await copyText(
        urls.join('\n'),
        `${plural(urls.length, 'URL')}${urls.length < count ? ` of ${countEntries(count)}` : ''}`,
      );
  };
  return { ...named('copy-urls'), icon: Copy, help: 'Copy their URLs, one on each line', run };
}

async function copyCurl(cache: CacheInfo, id: string, reveal: boolean): Promise<void> {
  const entry = await runJob('Copying…', ({ signal }) =>
    inspect('entry', { cache: cache.id, id, reveal, shell: SHELL }, { signal }),
  );
  if (entry === undefined) return;
  if (entry.curl === null) showToast('note', 'This cache does not record the request.');
  else
    await copyText(
      entry.curl,
      `as curl${SHELL === 'cmd' ? ' for cmd' : ''}${entry.hasSecrets && !reveal ? ', with secrets masked' : ''}`,
    );
}

export function copyActions(cache: CacheInfo, { id, url }: EntryRow, reveal: boolean): Action[] {
  const unable = url === null ? 'The URL of this entry is not known.' : undefined;
  return [
    {
      ...named('copy-url'),
      icon: Copy,
      help: 'Copy the URL',
      unable,
      run: () => copyText(url ?? '', 'the URL'),
    },
    {
      ...named('copy-curl'),
      icon: Terminal,
      help: 'Copy a command that repeats the request',
      unable,
      run: () => copyCurl(cache, id, reveal),
    },
  ];
}

/** Key handlers for `actions`. The key of one that cannot be used says why. */
export function handlersOf(actions: Action[]): Record<string, () => void> {
  return Object.fromEntries(
    actions.map(({ id, unable, run }) => [id, unable === undefined ? run : () => showToast('note', unable)]),
  );
}
