import type { Sort } from '../../../shared/contract/calls.ts';
import type { Filter } from '../../../shared/filter/model.ts';

/** The time of an imported entry that came without one, which makes it older than any other. */
export const NO_TIME_MS = 0;

export interface Query {
  filter: Filter;
  sort: Sort;
  offset: number;
  limit: number;
}

export interface Amount {
  count: number;
  bytes: number;
}
