import { Pin, PinOff } from 'lucide-react';
import { OWN_FORMAT } from '../../shared/contract/space.ts';
import { shortcutOf } from '../commands/commands.ts';
import { inspect } from '../inspector/inspect.ts';
import { refreshAnswers } from '../inspector/queries.ts';
import { runJob, showToast } from '../ui/toasts.tsx';
import type { Action } from './changes.ts';
import { countEntries, type Target } from './changes.ts';

async function setPinned({ cache, selection }: Target, pinned: boolean): Promise<void> {
  const change = await runJob(pinned ? 'Pinning…' : 'Unpinning…', ({ signal }) =>
    inspect('pin', { cache: cache.id, selection, pinned }, { signal }),
  );
  refreshAnswers();
  if (change === undefined) return;
  if (change.count === 0) showToast('note', pinned ? 'Already pinned.' : 'Not pinned.');
  else showToast('done', `${pinned ? 'Pinned' : 'Unpinned'} ${countEntries(change.count)}.`);
}

/** Both, unless it is known which applies. Only our own files have pins. */
export function pinActions(target: Target): Action[] {
  if (target.cache.format !== OWN_FORMAT) return [];
  const pin: Action = {
    id: 'pin',
    label: 'Pin',
    hint: shortcutOf('pin'),
    icon: Pin,
    help: 'Never evict or prune',
    run: () => void setPinned(target, true),
  };
  const unpin: Action = {
    id: 'unpin',
    label: 'Unpin',
    hint: shortcutOf('unpin'),
    icon: PinOff,
    help: 'Allow evicting and pruning again',
    run: () => void setPinned(target, false),
  };
  if (target.isPinned === undefined) return [pin, unpin];
  return [target.isPinned ? unpin : pin];
}
