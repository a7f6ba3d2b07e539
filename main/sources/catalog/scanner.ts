import { CachescopeError } from '../../../shared/errors.ts';
import type { ScanTerm } from '../../../shared/filter/model.ts';
import { getHeader } from '../../../shared/headers.ts';
import { literalPattern } from '../../content/paged-text.ts';
import { withinTime } from '../../content/time-limit.ts';
import type { Database } from '../../store/sqlite/driver.ts';
import { Pacer } from '../pacer.ts';
import { readContent } from '../read-content.ts';
import type { SourceEntry, Work } from '../source.ts';
import { hasIds } from './where.ts';

const BATCH_ROWS = 1000;
const MAX_REGEX_MS = 1000;

export interface EntryReader {
  entry(id: string): Promise<SourceEntry | undefined>;
  maxDecodedBytes: number;
}

interface Candidate {
  id: number;
  url: string | null;
  /** Grows when the entry is replaced or revalidated. */
  stamp: number;
}

/** Decides the terms that SQL cannot. What it has read is remembered, so a second scan reads only what changed. */
export class Scanner {
  readonly #db: Database;
  readonly #reader: EntryReader;
  #memory = { terms: '', verdicts: new Map<number, { stamp: number; matches: boolean }>() };

  constructor(db: Database, reader: EntryReader) {
    this.#db = db;
    this.#reader = reader;
  }

  /** Those of `ids` that meet every term, in the same order. */
  async scan(ids: readonly number[], terms: readonly ScanTerm[], work: Work): Promise<number[]> {
    const meetsStoredTerms = this.#storedTermsTest(
      terms.filter(({ condition }) => condition.kind !== 'regex'),
    );
    const pacer = new Pacer(work, ids.length);
    const matching = new Set<number>();

    for (let start = 0; start < ids.length; start += BATCH_ROWS) {
      await pacer.step(start);
      const candidates = meetingRegexes(this.#candidates(ids.slice(start, start + BATCH_ROWS)), terms);
      for (const [index, candidate] of candidates.entries()) {
        if (meetsStoredTerms) await pacer.step(start + index);
        if (!meetsStoredTerms || (await meetsStoredTerms(candidate))) matching.add(candidate.id);
      }
    }
    return ids.filter((id) => matching.has(id));
  }

  #candidates(ids: readonly number[]): Candidate[] {
    const { sql, values } = hasIds(ids);
    const stamp = 'coalesce(response_id, 0) + coalesce(stored_at, 0)';
    return this.#db
      .prepare<unknown[], Candidate>(`SELECT id, url, ${stamp} AS stamp FROM entries WHERE ${sql}`)
      .all(values);
  }

  #storedTermsTest(terms: ScanTerm[]): ((candidate: Candidate) => Promise<boolean>) | undefined {
    if (terms.length === 0) return undefined;
    const key = JSON.stringify(terms);
    if (this.#memory.terms !== key) this.#memory = { terms: key, verdicts: new Map() };
    const { verdicts } = this.#memory;

    return async ({ id, stamp }) => {
      const known = verdicts.get(id);
      if (known?.stamp === stamp) return known.matches;
      const entry = await this.#reader.entry(String(id));
      const matches = entry !== undefined && (await meetsAll(entry, terms, this.#reader.maxDecodedBytes));
      verdicts.set(id, { stamp, matches });
      return matches;
    };
  }
}

function meetingRegexes(candidates: Candidate[], terms: readonly ScanTerm[]): Candidate[] {
  return terms.reduce((remaining, { negated, condition }) => {
    if (condition.kind !== 'regex') return remaining;
    const pattern = new RegExp(condition.source, condition.flags);
    const kept = withinTime(MAX_REGEX_MS, () =>
      remaining.filter(({ url }) => (url !== null && pattern.test(url)) !== negated),
    );
    if (kept !== undefined) return kept;
    throw new CachescopeError(
      'INVALID_FILTER',
      `${pattern} takes too long, and was stopped. Avoid a repeat inside a repeat, such as (a+)+.`,
    );
  }, candidates);
}

async function meetsAll(entry: SourceEntry, terms: readonly ScanTerm[], maxBytes: number): Promise<boolean> {
  const contains = (text: string | undefined, wanted: string): boolean =>
    text !== undefined && literalPattern(wanted).test(text);
  const headers = entry.known.headers ?? [];
  const meetsHeaderTerms = terms.every(
    ({ negated, condition }) =>
      condition.kind !== 'header' || contains(getHeader(headers, condition.name), condition.text) !== negated,
  );
  if (!meetsHeaderTerms || !terms.some(({ condition }) => condition.kind === 'body')) return meetsHeaderTerms;

  const body = await readContent(entry, maxBytes).then(({ text }) => text, ignoreUnreadable);
  return terms.every(
    ({ negated, condition }) => condition.kind !== 'body' || contains(body, condition.text) !== negated,
  );
}

/** A body that is damaged or too large holds no text to find, and does not end the search. */
function ignoreUnreadable(error: unknown): undefined {
  if (error instanceof CachescopeError) return undefined;
  throw error;
}
