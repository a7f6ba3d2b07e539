import type { CacheStatus } from '../../shared/reasons.ts';
import type { Entry } from './store.ts';

/** How long a store holds its counts in memory, so that a hit costs no write. */
export const FLUSH_AFTER_MS = 250;

export interface Usage {
  hits: number;
  revalidations: number;
  misses: number;
  bytesSaved: number;
}

export function noUsage(): Usage {
  return { hits: 0, revalidations: 0, misses: 0, bytesSaved: 0 };
}

/** Adds a request, and the entry that answered it, to `usage`. */
export function countUse(
  usage: Usage,
  status: Exclude<CacheStatus, 'bypass'>,
  entry: Entry | undefined,
): void {
  if (status === 'miss') usage.misses++;
  else if (status === 'revalidated') usage.revalidations++;
  else usage.hits++;
  usage.bytesSaved += entry?.size ?? 0;
}
