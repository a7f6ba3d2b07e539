import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { Progress } from '../../shared/contract/caches.ts';
import type { Sort } from '../../shared/contract/calls.ts';
import type { EntryPage, EntryRow } from '../../shared/contract/entries.ts';
import { inspect } from '../inspector/inspect.ts';

const PAGE_ROWS = 200;
const LOOKAHEAD_ROWS = 40;
const TIMED_FILTER = /(is|age|expires):/i;
const TIMED_REFRESH_MS = 5000;

export interface Listing {
  cache: string;
  filter: string;
  sort: Sort;
}

type Page = EntryPage & { listing: Listing; offset: number };

export interface Rows {
  total: number | undefined;
  /** The rows still belong to the filter or order before. */
  outdated: boolean;
  progress: Progress | null;
  error: Error | null;
  retry(): void;
  at(index: number): EntryRow | undefined;
  /** Looks among the rows that are loaded. */
  locate(id: string | null): { index: number; row: EntryRow } | undefined;
  /** The ids from one index to another, both included, whether loaded or not. */
  idsBetween(from: number, to: number): Promise<string[]>;
}

function usePage(
  listing: Listing,
  index: number,
  report: (progress: Progress | null) => void,
): UseQueryResult<Page> {
  const offset = Math.floor(Math.max(0, index) / PAGE_ROWS) * PAGE_ROWS;
  const input = { ...listing, offset, limit: PAGE_ROWS };
  return useQuery({
    queryKey: ['live', 'page', input],
    queryFn: async ({ signal }) => {
      const page = await inspect('list', input, { signal, onProgress: report }).finally(() => report(null));
      return { ...page, listing, offset };
    },
    placeholderData: keepPreviousData,
    refetchInterval: TIMED_FILTER.test(listing.filter) && TIMED_REFRESH_MS,
  });
}

function keyOf({ filter, sort }: Listing): string {
  return `${sort.by} ${sort.descending} ${filter}`;
}

/** Holds the one or two pages around the rows from `first` to `end`, and never more. */
export function useRows(listing: Listing, first: number, end: number): Rows {
  const [progress, setProgress] = useState<Progress | null>(null);
  const upper = usePage(listing, first - LOOKAHEAD_ROWS, setProgress);
  const lower = usePage(listing, end + LOOKAHEAD_ROWS, setProgress);
  const loaded = [upper.data, lower.data].filter((page) => page !== undefined);
  const current = loaded.filter((page) => keyOf(page.listing) === keyOf(listing));
  const pages = current.length > 0 ? current : loaded;
  const at = (index: number): EntryRow | undefined =>
    pages.map(({ rows, offset }) => rows[index - offset]).find((row) => row !== undefined);

  return {
    total: pages[0]?.total,
    outdated: current.length === 0,
    progress,
    error: upper.error ?? lower.error,
    retry: () => void Promise.all([upper.refetch(), lower.refetch()]),
    at,
    locate(id) {
      for (const { rows, offset } of pages) {
        const row = rows.find((candidate) => candidate.id === id);
        if (row) return { row, index: offset + rows.indexOf(row) };
      }
      return undefined;
    },
    async idsBetween(from, to) {
      const offset = Math.min(from, to);
      const limit = Math.abs(to - from) + 1;
      const ids = Array.from({ length: Math.min(limit, PAGE_ROWS) }, (_, step) => at(offset + step)?.id);
      const known = ids.filter((id) => id !== undefined);
      return known.length === limit ? known : inspect('listIds', { ...listing, offset, limit });
    },
  };
}
