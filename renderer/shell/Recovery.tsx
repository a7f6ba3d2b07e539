import { useMutation } from '@tanstack/react-query';
import { FileWarning } from 'lucide-react';
import type { ReactNode } from 'react';
import { useEffect } from 'react';
import { countEntries } from '../actions/changes.ts';
import { damagedCache, inspect } from '../inspector/inspect.ts';
import { queryClient } from '../inspector/queries.ts';
import { Button } from '../ui/Button.tsx';
import { Empty, Notice } from '../ui/states.tsx';
import { dismissFailures, showToast } from '../ui/toasts.tsx';
import { showOpened } from './caches.ts';
/** Stands in place of all views while the cache at `location` is damaged. */
export function Recovery({ location }: { location: string }): ReactNode {
  const { mutate, error, isPending } = useMutation({
    async mutationFn(salvage: boolean) {
      const { count, damagedPath } = await inspect('recover', { cache: location, salvage });
      const cache = await inspect('openCache', { location, create: false });
      queryClient.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== 'session' });
      await showOpened(cache);
      damagedCache.set(null);
      showToast(
        'done',
        `${salvage ? `Rescued ${countEntries(count)}.` : 'Started a new cache.'}${damagedPath ? ` The damaged file is now ${damagedPath}.` : ''}`,
      );
    },
  });
  useEffect(dismissFailures, []);
  return (
    <main className="view">
      <h1 className="visually-hidden">Recovery</h1>
      {error && <Notice tone="bad">{error.message}</Notice>}
      <Empty
        icon={FileWarning}
        title="This cache is damaged"
        text={`Parts of ${location} cannot be read. Salvage puts the sound entries into a new cache in its place. Either way, the damaged file is kept beside it.`}
      >
        <Button look="primary" disabled={isPending} onClick={() => mutate(true)}>
          Salvage
        </Button>
        <Button disabled={isPending} onClick={() => mutate(false)}>
          Start afresh
        </Button>
        <Button look="quiet" disabled={isPending} onClick={() => damagedCache.set(null)}>
          Not now
        </Button>
      </Empty>
    </main>
  );
}
