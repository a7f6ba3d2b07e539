import {
  keepPreviousData,
  type Query,
  QueryClient,
  type UseQueryResult,
  useQuery,
} from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import type { Pulse } from '../../shared/contract/caches.ts';
import type { CallName, Input, Output, Report } from '../../shared/contract/calls.ts';
import { inspect } from './inspect.ts';

const PULSE_INTERVAL_MS = 400;

export const queryClient = new QueryClient({
  defaultOptions: {
    // Answers last until the cache changes, and are dropped soon after they leave the screen.
    // The inspector is local, so it is asked even when the machine is offline.
    queries: { staleTime: Infinity, gcTime: 3000, retry: false, networkMode: 'always' },
    mutations: { networkMode: 'always' },
  },
});

interface CallQueryOptions<Name extends CallName> {
  enabled?: boolean;
  /** Shows the last answer while the answer to a new input loads. */
  keepPrevious?: boolean;
  /** For answers that change with the time alone. */
  everyMs?: number;
  /** For costly answers: ask again when this changes, and not at every change to the cache. */
  version?: string;
  onProgress?: (report: Report<Name>) => void;
}

/** The answer to a call, kept up to date as the cache changes. */
export function useCall<Name extends CallName>(
  name: Name,
  input: Input<Name>,
  { enabled, keepPrevious, everyMs, version, onProgress }: CallQueryOptions<Name> = {},
): UseQueryResult<Output<Name>> {
  return useQuery<Output<Name>>({
    queryKey: [version === undefined ? 'live' : version, name, input],
    queryFn: ({ signal }) => inspect(name, input, { signal, onProgress }),
    enabled,
    refetchInterval: everyMs,
    placeholderData: keepPrevious ? keepPreviousData : undefined,
  });
}

/** Asks again at once, after a change that the window made itself. */
export function refreshAnswers(): void {
  void queryClient.invalidateQueries({ queryKey: ['live'] });
}

/** A running query finishes before it is asked again, or steady writes would starve a slow one. */
function refreshIdle(behind: Set<Query>): void {
  for (const query of behind) {
    if (query.state.fetchStatus !== 'idle') continue;
    behind.delete(query);
    void queryClient.invalidateQueries({ queryKey: query.queryKey, exact: true });
  }
}

/** Watches a cache, and refreshes every live answer when any process changes it. */
export function usePulse(cache: string): { pulse: Pulse | undefined; error: Error | null } {
  const [behind] = useState(() => new Set<Query>());
  const { data: pulse, error } = useQuery({
    queryKey: ['pulse', cache],
    queryFn: ({ signal }) => inspect('pulse', { cache }, { signal }),
    refetchInterval: PULSE_INTERVAL_MS,
  });

  const revision = pulse?.revision;
  useEffect(() => {
    if (revision === undefined) return;
    for (const query of queryClient.getQueryCache().findAll({ queryKey: ['live'] })) behind.add(query);
    refreshIdle(behind);
    const timer = setInterval(() => refreshIdle(behind), PULSE_INTERVAL_MS);
    return () => clearInterval(timer);
  }, [revision, behind]);

  return { pulse, error };
}
