import { type UseQueryResult, useQuery } from '@tanstack/react-query';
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
