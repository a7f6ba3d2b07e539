import { type ReactNode, useState } from 'react';
import type { CacheInfo } from '../../shared/contract/caches.ts';
import { pruneFilter } from '../../shared/filter/prune.ts';
import { formatBytes } from '../../shared/format.ts';
import { useCall } from '../inspector/queries.ts';
import { closeDialog, Dialog, showDialog } from '../ui/Dialog.tsx';
import { Notice } from '../ui/states.tsx';
import { countEntries, remove } from './changes.ts';

const AGES = { '1d': 'a day', '7d': 'a week', '30d': '30 days', '1y': 'a year' };

export function askToPrune(cache: CacheInfo): void {
  showDialog(<PruneDialog cache={cache} />);
}

function PruneDialog({ cache }: { cache: CacheInfo }): ReactNode {
  // Package managers use their files whatever the headers say, so there only the age tells.
  const [olderThan, setOlderThan] = useState(cache.changes === 'allowed' ? '' : '30d');
  const selection = { filter: pruneFilter(olderThan || undefined) };
  const { data, error } = useCall('measure', { cache: cache.id, selection });
  const count = data?.count ?? 0;
  const run = (): void => {
    closeDialog();
    void remove({ cache, selection, count });
  };
  return (
    <Dialog
      title={`Prune “${cache.name}”`}
      description={
        cache.unable.undo ??
        'Pinned and edited entries stay. A stale entry that is deleted can no longer be revalidated, or used offline.'
      }
      submit={{ label: 'Prune', danger: true, disabled: count === 0, run }}
    >
      <label className="labelled">
        Delete entries that are
        <select className="field" value={olderThan} onChange={({ target }) => setOlderThan(target.value)}>
          <option value="">Stale</option>
          {Object.entries(AGES).map(([age, words]) => (
            <option key={age} value={age}>
              Older than {words}
            </option>
          ))}
        </select>
      </label>
      <p className="muted">{data ? `${countEntries(count)} (${formatBytes(data.bytes)})` : 'Counting…'}</p>
      {error && <Notice tone="bad">{error.message}</Notice>}
    </Dialog>
  );
}
