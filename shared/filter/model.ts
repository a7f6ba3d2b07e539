import { CachescopeError } from '../errors.ts';

export const TRAITS = {
  fresh: 'Can be served without asking the origin',
  stale: 'Past its lifetime',
  redirect: 'Points to another URL',
  unknown: 'Has no known lifetime',
  pinned: 'Is never evicted or pruned',
  edited: 'Has a response that a user wrote',
} as const;

export type Trait = keyof typeof TRAITS;
export type Comparison = '<' | '<=' | '=' | '>=' | '>';

/** What can be decided from an entry's row. */
export type RowCondition =
  | { kind: 'url-contains' | 'url-starts' | 'url-is' | 'method' | 'id'; text: string }
  /** `*` in `pattern` stands for any run of characters. */
  | { kind: 'host'; pattern: string; port: number | null }
  | { kind: 'type'; pattern: string }
  | { kind: 'package'; name: string; version: string }
  /** Without the query. */
  | { kind: 'path'; text: string; isStart: boolean }
  | { kind: 'status'; min: number; max: number }
  | { kind: 'is'; trait: Trait }
  /** `amount` is in bytes, milliseconds or hits. */
  | { kind: 'size' | 'age' | 'expires' | 'hits'; comparison: Comparison; amount: number };

/** What takes a look at each entry in turn. */
export type ScanCondition =
  | { kind: 'regex'; source: string; flags: string }
  | { kind: 'header'; name: string; text: string }
  | { kind: 'body'; text: string };

/** A negated term matches exactly the entries that the plain term does not. */
export type RowTerm = { negated: boolean; anyOf: RowCondition[] };
export type ScanTerm = { negated: boolean; condition: ScanCondition };

/** An entry matches if it meets every term, so a filter without terms matches everything. */
export interface Filter {
  rowTerms: RowTerm[];
  scanTerms: ScanTerm[];
}

/** Offsets in the text of a filter. */
export interface Span {
  from: number;
  to: number;
}

export class FilterError extends CachescopeError {
  readonly from: number;
  readonly to: number;

  constructor(message: string, { from, to }: Span) {
    super('INVALID_FILTER', message);
    this.from = from;
    this.to = to;
  }
}
