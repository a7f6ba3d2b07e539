import { CachescopeError } from '../../shared/errors.ts';
import type { ScanTerm } from '../../shared/filter/model.ts';
import { getHeader } from '../../shared/headers.ts';
import { literalPattern } from '../content/paged-text.ts';
import { withinTime } from '../content/time-limit.ts';
import { TimeSlicer } from '../progress.ts';
import type { Candidate, Scanner } from '../store/catalog/catalog.ts';
import type { SourceEntry } from './source.ts';
import { readContent } from './source-entry.ts';

/** A regular expression is interrupted this often, so that it can be cancelled. */
const REGEX_TURN_MS = 50;
/** The most that it may take on one URL. */
const MAX_REGEX_MS = 500;

type ReadEntry = (id: string) => Promise<SourceEntry | undefined>;

/** Decides the terms that SQL cannot. What it has read is remembered, so a second scan reads only what changed. */
export class EntryScanner implements Scanner {
  readonly #entry: ReadEntry;
  readonly #maxDecodedBytes: number;
  #memory = { terms: '', verdicts: new Map<number, { stamp: number; matches: boolean }>() };

  constructor(entry: ReadEntry, maxDecodedBytes: number) {
    this.#entry = entry;
    this.#maxDecodedBytes = maxDecodedBytes;
  }

  readonly scan: Scanner['scan'] = async ({ count, batches }, terms, job) => {
    const meetsStoredTerms = this.#storedTermsTest(
      terms.filter(({ condition }) => condition.kind !== 'regex'),
    );
    const slicer = new TimeSlicer(job, count);
    const matching: number[] = [];
    job.onStart?.(matching);

    let done = 0;
    const pause = (): Promise<void> => slicer.step(done);
    for (const batch of batches) {
      await pause();
      for (const [index, candidate] of (await meetingRegexes(batch, terms, pause)).entries()) {
        if (meetsStoredTerms) await slicer.step(done + index);
        if (!meetsStoredTerms || (await meetsStoredTerms(candidate))) matching.push(candidate.id);
      }
      done += batch.length;
    }
    return matching;
  };

  #storedTermsTest(terms: ScanTerm[]): ((candidate: Candidate) => Promise<boolean>) | undefined {
    if (terms.length === 0) return undefined;
    const key = JSON.stringify(terms);
    if (this.#memory.terms !== key) this.#memory = { terms: key, verdicts: new Map() };
    const { verdicts } = this.#memory;

    return async ({ id, stamp }) => {
      const known = verdicts.get(id);
      if (known?.stamp === stamp) return known.matches;
      const entry = await this.#entry(String(id));
      const matches = entry !== undefined && (await meetsAll(entry, terms, this.#maxDecodedBytes));
      verdicts.set(id, { stamp, matches });
      return matches;
    };
  }
}

async function meetingRegexes(
  candidates: Candidate[],
  terms: readonly ScanTerm[],
  pause: () => Promise<void>,
): Promise<Candidate[]> {
  let remaining = candidates;
  for (const { negated, condition } of terms) {
    if (condition.kind !== 'regex') continue;
    const verdicts = await testUrls(new RegExp(condition.source, condition.flags), remaining, pause);
    remaining = remaining.filter((_, index) => verdicts[index] !== negated);
  }
  return remaining;
}

async function testUrls(
  pattern: RegExp,
  candidates: Candidate[],
  pause: () => Promise<void>,
): Promise<boolean[]> {
  const verdicts: boolean[] = [];
  const testUpTo = (end: number): true => {
    for (const { url } of candidates.slice(verdicts.length, end))
      verdicts.push(url !== null && pattern.test(url));
    return true;
  };
  while (verdicts.length < candidates.length) {
    const before = verdicts.length;
    withinTime(REGEX_TURN_MS, () => testUpTo(candidates.length));
    await pause();
    if (verdicts.length > before || withinTime(MAX_REGEX_MS, () => testUpTo(before + 1))) continue;
    throw new CachescopeError(
      'INVALID_FILTER',
      `${pattern} takes too long, and was stopped. Avoid a repeat inside a repeat, such as (a+)+.`,
    );
  }
  return verdicts;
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
