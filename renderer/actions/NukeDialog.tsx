import type { ReactNode } from 'react';
import type { CacheInfo } from '../../shared/contract/caches.ts';
import { formatBytes } from '../../shared/format.ts';
import { useCall } from '../inspector/queries.ts';
import { closeDialog, Dialog, showDialog } from '../ui/Dialog.tsx';
import { Notice } from '../ui/states.tsx';
import { showToast } from '../ui/toasts.tsx';
import { isRedis } from '../ui/url.ts';
import { countEntries, nuke } from './changes.ts';

function NukeDialog({ cache }: { cache: CacheInfo }): ReactNode {
  const { data, error } = useCall('pulse', { cache: cache.id });
  const contents = data ? `${countEntries(data.count)} (${formatBytes(data.bytes)})` : 'every entry';
  const effect = isRedis(cache.location)
    ? 'for every program that shares this cache. Other keys in Redis stay'
    : 'and gives the disk space back';
  const run = (): void => {
    closeDialog();
    void nuke(cache);
  };
  return (
    <Dialog
      title={`Nuke “${cache.name}”?`}
      description={`This deletes ${contents} ${effect}. It cannot be undone.`}
      submit={{ label: 'Nuke cache', danger: true, disabled: data === undefined, run }}
    >
      <code className="muted">{cache.location}</code>
      {cache.changes !== 'allowed' && (
        <p className="muted">Only what is recognised as part of this {cache.format} cache is removed.</p>
      )}
      {error && <Notice tone="bad">{error.message}</Notice>}
    </Dialog>
  );
}

export function askToNuke(cache: CacheInfo): void {
  if (cache.unable.delete === undefined) showDialog(<NukeDialog cache={cache} />);
  else showToast('note', cache.unable.delete);
}
