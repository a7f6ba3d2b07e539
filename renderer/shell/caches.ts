import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { CacheInfo, Session } from '../../shared/contract/caches.ts';
import { inspect } from '../inspector/inspect.ts';
import { queryClient } from '../inspector/queries.ts';
import { createStore } from '../ui/store.ts';
import { runJob } from '../ui/toasts.tsx';

const chosenId = createStore<string | null>(null);

export const switchToCache = chosenId.set;

/** The open caches, and the one that the window shows. */
export function useSession(): { query: UseQueryResult<Session>; cache: CacheInfo | undefined } {
  const query = useQuery({ queryKey: ['session'], queryFn: () => inspect('session', {}) });
  const id = chosenId.useValue();
  const caches = query.data?.caches ?? [];
  return { query, cache: caches.find((cache) => cache.id === id) ?? caches[0] };
}

function refreshSession(): Promise<void> {
  return queryClient.invalidateQueries({ queryKey: ['session'] });
}

/** Switches to a cache that has just been opened. */
export async function showOpened(cache: CacheInfo): Promise<void> {
  await refreshSession();
  switchToCache(cache.id);
}

export async function openCache(location: string, create: boolean): Promise<void> {
  await runJob('Opening…', async ({ signal }) =>
    showOpened(await inspect('openCache', { location, create }, { signal })),
  );
}

export async function openDemo(): Promise<void> {
  await runJob('Filling the demo cache…', async ({ signal }) =>
    showOpened(await inspect('openDemo', {}, { signal })),
  );
}

export async function closeCache({ id }: CacheInfo): Promise<void> {
  await runJob('Closing…', async () => {
    await inspect('closeCache', { cache: id });
    await refreshSession();
    queryClient.removeQueries({ queryKey: ['pulse', id] });
  });
}

export async function allowChanges({ id }: CacheInfo, allow: boolean): Promise<void> {
  await runJob(allow ? 'Unlocking…' : 'Locking…', async () => {
    await inspect('allowChanges', { cache: id, allow });
    await refreshSession();
  });
}

export async function reloadCache({ id }: CacheInfo): Promise<void> {
  await runJob('Reloading…', ({ signal }) => inspect('reindex', { cache: id }, { signal }));
}
