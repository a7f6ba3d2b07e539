import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { RunInfo } from '../../shared/contract/traffic.ts';
import { TRAFFIC_LIMIT, type TrafficRow } from '../../shared/contract/traffic.ts';
import { inspect } from '../inspector/inspect.ts';
import { queryClient } from '../inspector/queries.ts';

const POLL_INTERVAL_MS = 400;

/** The log, newest first. Each poll brings only the rows that are new. */
export function useTraffic(cache: string): UseQueryResult<TrafficRow[]> {
  const queryKey = ['traffic', cache];
  return useQuery({
    queryKey,
    async queryFn({ signal }) {
      const held = queryClient.getQueryData<TrafficRow[]>(queryKey) ?? [];
      const input = { cache, afterId: held[0]?.id ?? 0, limit: TRAFFIC_LIMIT };
      const { rows, oldestId } = await inspect('traffic', input, { signal });
      const kept = held.filter(({ id }) => oldestId !== null && id >= oldestId);
      return rows.length === 0 && kept.length === held.length ? held : [...rows, ...kept];
    },
    refetchInterval: POLL_INTERVAL_MS,
    structuralSharing: false,
    staleTime: 0,
    // Kept while another view shows, so that coming back loses no place in the list.
    gcTime: 10 * 60_000,
  });
}

const RUNS_INTERVAL_MS = 1500;

/** The runs that `rows` belong to. They are asked for again until each has ended. */
export function useRuns(cache: string, rows: readonly TrafficRow[]): RunInfo[] | undefined {
  const ids = [...new Set(rows.flatMap(({ run }) => run ?? []))].sort();
  return useQuery({
    queryKey: ['runs', cache, ids],
    queryFn: async ({ signal }) =>
      (await inspect('runs', { cache }, { signal })).filter(({ id }) => ids.includes(id)),
    enabled: ids.length > 0,
    placeholderData: keepPreviousData,
    refetchInterval: ({ state }) => state.data?.some(({ end }) => end === null) === true && RUNS_INTERVAL_MS,
  }).data;
}
