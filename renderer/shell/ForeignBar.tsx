import { Import, Lock, LockOpen, RotateCw } from 'lucide-react';
import type { ReactNode } from 'react';
import type { CacheInfo } from '../../shared/contract/caches.ts';
import { countEntries } from '../actions/changes.ts';
import { askToImport } from '../transfer/ImportDialog.tsx';
import { Button } from '../ui/Button.tsx';
import { askFirst } from '../ui/Dialog.tsx';
import { Spinner } from '../ui/states.tsx';
import { allowChanges, closeCache, reloadCache } from './caches.ts';
import { useWorkspace } from './context.ts';

function askToAllow(cache: CacheInfo): void {
  const description = `Deleting will then change the files in ${cache.location}, with no undo. Stop any program that is using them first. This lasts until you lock or close the cache.`;
  askFirst({ title: `Allow changes to “${cache.name}”?`, description, label: 'Allow changes' }, () =>
    allowChanges(cache, true),
  );
}

function Actions({ cache }: { cache: CacheInfo }): ReactNode {
  return (
    <>
      <Button look="quiet" icon={RotateCw} title="Read the cache again" onClick={() => reloadCache(cache)}>
        Reload
      </Button>
      <Button
        look="quiet"
        icon={Import}
        title="Copy the entries to where they can be re-fetched and served offline"
        onClick={() => askToImport(cache)}
      >
        Import into Cachescope…
      </Button>
      {cache.changes === 'allowed-for-now' ? (
        <Button onClick={() => allowChanges(cache, false)}>Lock</Button>
      ) : (
        <Button
          unable={cache.changes === 'impossible' ? cache.unable.delete : undefined}
          onClick={() => askToAllow(cache)}
        >
          Allow changes…
        </Button>
      )}
    </>
  );
}

/** Stands above another tool's cache: whose it is, and whether it can be changed. */
export function ForeignBar(): ReactNode {
  const { cache, pulse } = useWorkspace();
  const unlocked = cache.changes === 'allowed-for-now';
  const Icon = unlocked ? LockOpen : Lock;
  return (
    <section className="bar foreign-bar" aria-label="This cache" data-tone={unlocked ? 'warn' : 'neutral'}>
      <p className="row foreign-state" title={cache.location}>
        <Icon className="toned" aria-hidden />
        <strong className="truncate">{cache.format}</strong>
        <span className="toned truncate">{unlocked ? 'Changes allowed, with no undo' : 'Read-only'}</span>
      </p>
      {pulse?.indexing ? (
        <div className="row">
          <Spinner />
          <span className="muted numeric">Reading, {countEntries(pulse.indexing.done)} so far</span>
          <Button title="Stop reading, and close this cache" onClick={() => closeCache(cache)}>
            Cancel
          </Button>
        </div>
      ) : (
        <div className="row">
          <Actions cache={cache} />
        </div>
      )}
    </section>
  );
}
