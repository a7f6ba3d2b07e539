import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { Progress } from '../../shared/contract/caches.ts';
import type { Sort } from '../../shared/contract/calls.ts';
import type { EntryPage, EntryRow } from '../../shared/contract/entries.ts';
import { inspect } from '../inspector/inspect.ts';
import { queryClient } from '../inspector/queries.ts';

const PAGE_ROWS = 200;
const LOOKAHEAD_ROWS = 40;
const TIMED_FILTER = /(is|age|expires):/i;
const TIMED_REFRESH_MS = 5000;

interface Listing {
  cache: string;
  filter: string;
  sort: Sort;
}

type Page = EntryPage & { listing: Listing; offset: number };

/** What a slow filter has reported: how far it is, and the pages as they stand. */
interface Search {
  key: string;
  progress: Progress | null;
  pages: Page[];
  stopped: boolean;
}

type Report = (progress: Progress, page: Page | undefined) => void;

export interface Rows {
  total: number | undefined;
  /** The rows still belong to the filter or order before. */
  outdated: boolean;
  /** The rows are only the matches so far. */
  partial: boolean;
  /** Set until a slow filter has its first full answer. */
  progress: Progress | null;
  stopped: boolean;
  stop(): void;
  resume(): void;
  error: Error | null;
  retry(): void;
  at(index: number): EntryRow | undefined;
  /** Looks among the rows that are loaded. */
  locate(id: string | null): { index: number; row: EntryRow } | undefined;
  /** The ids from one index to another, both included, whether loaded or not. */
  idsBetween(from: number, to: number): Promise<string[]>;
}

function usePage(listing: Listing, index: number, enabled: boolean, report: Report): UseQueryResult<Page> {
  const offset = Math.floor(Math.max(0, index) / PAGE_ROWS) * PAGE_ROWS;
  const input = { ...listing, offset, limit: PAGE_ROWS };
  return useQuery({
    queryKey: ['live', 'page', input],
    queryFn: async ({ signal }) => {
      const page = await inspect('list', input, {
        signal,
        onProgress: ({ page, ...progress }) =>
          signal.aborted || report(progress, page && { ...page, listing, offset }),
      });
      return { ...page, listing, offset };
    },
    enabled,
    placeholderData: keepPreviousData,
    refetchInterval: TIMED_FILTER.test(listing.filter) && TIMED_REFRESH_MS,
  });
}

function keyOf({ filter, sort }: Listing): string {
  return `${sort.by} ${sort.descending} ${filter}`;
}

function newSearch(key: string): Search {
  return { key, progress: null, pages: [], stopped: false };
}

/** Scrolling starts a search again, and the list must not shrink while that catches up. */
function withPage(pages: Page[], page: Page): Page[] {
  const total = Math.max(page.total, pages[0]?.total ?? 0);
  if (page.rows.length === 0 && total > page.total) return pages;
  return [{ ...page, total }, ...pages.filter(({ offset }) => offset !== page.offset).slice(0, 1)];
}

/** Holds the one or two pages around the rows from `first` to `end`, and never more. */
export function useRows(listing: Listing, first: number, end: number): Rows {
  const key = keyOf(listing);
  const [search, setSearch] = useState(() => newSearch(key));
  if (search.key !== key) setSearch(newSearch(key));
  const report: Report = (progress, page) =>
    setSearch((last) =>
      last.key === key ? { ...last, progress, pages: page ? withPage(last.pages, page) : last.pages } : last,
    );

  const upper = usePage(listing, first - LOOKAHEAD_ROWS, !search.stopped, report);
  const lower = usePage(listing, end + LOOKAHEAD_ROWS, !search.stopped, report);
  const loaded = [upper.data, lower.data].filter((page) => page !== undefined);
  const current = loaded.filter((page) => keyOf(page.listing) === key);
  const partial = current.length === 0 && search.pages.length > 0;
  const pages = [current, search.pages].find(({ length }) => length > 0) ?? loaded;
  const error = upper.error ?? lower.error;
  const at = (index: number): EntryRow | undefined =>
    pages.map(({ rows, offset }) => rows[index - offset]).find((row) => row !== undefined);

  return {
    total: pages[0]?.total,
    outdated: current.length === 0 && !partial,
    partial,
    progress: current.length === 0 && error === null ? search.progress : null,
    stopped: search.stopped,
    stop() {
      setSearch((last) => ({ ...last, stopped: true }));
      void queryClient.cancelQueries({ queryKey: ['live', 'page'] });
    },
    resume: () => setSearch((last) => ({ ...last, stopped: false })),
    error,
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
