import {
  CalendarClock,
  Copy,
  type LucideIcon,
  RefreshCw,
  ShieldCheck,
  Terminal,
  TimerOff,
  Trash2,
} from 'lucide-react';
import type { Ability, CacheInfo } from '../../shared/contract/caches.ts';
import type { EntryRow } from '../../shared/contract/entries.ts';
import { COMMANDS, type CommandId, shortcutOf } from '../commands/commands.ts';
import { inspect } from '../inspector/inspect.ts';
import { refreshAnswers } from '../inspector/queries.ts';
import { askFirst, showDialog } from '../ui/Dialog.tsx';
import { copyText, runJob, showToast } from '../ui/toasts.tsx';
import type { Action } from './changes.ts';
import { countEntries, expire, remove, type Target } from './changes.ts';
import { ExpiryDialog } from './ExpiryDialog.tsx';
import { pinActions } from './pins.ts';
import { showRefreshReport } from './RefreshDialog.tsx';

/** A slip of the finger should not send more requests than this. */
const UNASKED_REQUESTS = 20;

function refresh({ cache, selection, count }: Target, how: 'revalidate' | 'refetch'): void {
  const run = async (): Promise<void> => {
    const report = await runJob('Asking the origin…', (options) =>
      inspect('refresh', { cache: cache.id, selection, how }, options),
    );
    refreshAnswers();
    if (report) showRefreshReport(report);
  };
  const label = COMMANDS[how].title;
  const description = 'This sends one request for each entry. You can cancel at any point.';
  if (count <= UNASKED_REQUESTS) void run();
  else askFirst({ title: `${label} ${countEntries(count)}?`, description, label }, run);
}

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
  return actions.toSpliced(-1, 0, ...pinActions(target));
}

async function copyCurl(cache: CacheInfo, id: string, reveal: boolean): Promise<void> {
  const entry = await runJob('Copying…', ({ signal }) =>
    inspect('entry', { cache: cache.id, id, reveal }, { signal }),
  );
  if (entry === undefined) return;
  if (entry.curl === null) showToast('note', 'This cache does not record the request.');
  else await copyText(entry.curl, entry.hasSecrets && !reveal ? 'as curl, with secrets masked' : 'as curl');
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
