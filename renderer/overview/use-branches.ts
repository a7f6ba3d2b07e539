import type { UseQueryResult } from '@tanstack/react-query';
import type { Branches } from '../../shared/contract/entries.ts';
import { useCall } from '../inspector/queries.ts';
import { useWorkspace } from '../shell/context.ts';

/** Summing a large cache takes a while, so it is not done again at each write. */
const LIVE_UP_TO_ENTRIES = 50_000;
const RECOUNT_MS = 15_000;

export function useIsSmall(): boolean {
  return (useWorkspace().pulse?.count ?? Infinity) <= LIVE_UP_TO_ENTRIES;
}

export function useBranches(within: string | null): UseQueryResult<Branches> {
  const { cache, pulse } = useWorkspace();
  // It still follows a change of a hundredth, such as a delete.
  const version = useIsSmall() ? undefined : `branches ${pulse?.bytes.toPrecision(2)}`;
  return useCall(
    'branches',
    { cache: cache.id, within },
    { version, everyMs: RECOUNT_MS, keepPrevious: true, enabled: pulse !== undefined },
  );
}
