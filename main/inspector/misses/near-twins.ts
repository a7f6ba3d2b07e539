import type { Difference, NearTwin } from '../../../shared/contract/traffic.ts';
import { maskUrl } from '../../../shared/secrets.ts';
import { fieldDigests } from '../../client/cache/post-key.ts';
import { requestLike } from '../../policy/replay.ts';
import { newestFirst } from '../../policy/selection.ts';
import type { Entry, LoggedRequest, Lookup, Sibling, Store } from '../../store/store.ts';
import { inBody, inHeaders, inOrder, inParameters } from './differences.ts';
import type { Query } from './query.ts';
import { changedNames, isCredential, isSelecting, queryOf, stablePart, valuesOf } from './query.ts';

/** On each side of a key. Where an address has more entries, each miss reads only a few of them. */
const MAX_SIBLINGS = 1000;
const FEW_SIBLINGS = 25;
/** Of those that differ in more than what looks volatile, only the latest are compared. */
const MAX_COMPARED = 25;

/** A request that missed. */
export interface Miss {
  atMs: number;
  lookup: Lookup;
  /** The entry that its response became. */
  entryId?: string;
}

type Candidate = Sibling & { query: Query; stable: string };

/** Finds the stored response that a miss came nearest to. It remembers what it reads, so make one for each question. */
export class NearTwins {
  readonly #store: Store;
  readonly #families = new Map<string, Candidate[] | 'large'>();

  constructor(store: Store) {
    this.#store = store;
  }

  /** For a logged request. One that was not stored has a better explanation, and so has a stale one. */
  async ofRequest({
    atMs,
    lookup,
    entryId,
    result,
    reason,
    forwarded = reason,
  }: LoggedRequest): Promise<NearTwin | undefined> {
    const hasNoCopy = ['not-cached', 'other-credentials', 'vary-mismatch', 'kept-against-headers'].includes(
      forwarded.code,
    );
    return lookup && hasNoCopy && (result !== 'not stored' || forwarded.code === 'kept-against-headers')
      ? this.of({ atMs, lookup, entryId })
      : undefined;
  }

  /** For a URL alone, whatever the headers of its request. */
  async ofUrl({ key, asked }: Lookup, atMs: number): Promise<NearTwin | undefined> {
    const own = newestFirst(await this.#store.lookup(key))[0];
    if (own !== undefined) return this.ofEntry(own);
    const twin = await this.of({ atMs, lookup: { key, asked } });
    const differences =
      twin?.differences.filter(({ kind }) => kind === 'parameter' || kind === 'order') ?? [];
    return twin && differences.length > 0
      ? described({ id: twin.entryId, url: twin.url }, differences)
      : undefined;
  }

  /** For the request that brought an entry. */
  ofEntry(entry: Entry): Promise<NearTwin | undefined> {
    const { key, id, requestTimeMs, requestBody, cookies } = entry;
    const fields = requestBody === undefined ? undefined : fieldDigests(Buffer.from(requestBody, 'base64'));
    return this.of({
      atMs: requestTimeMs,
      entryId: id,
      lookup: { key, asked: { ...requestLike(entry), cookies }, fields },
    });
  }

  async of(miss: Miss): Promise<NearTwin | undefined> {
    const { key } = miss.lookup;
    const same = await this.#nearestUnder(key, miss);
    if (same !== undefined && same.differences.length > 0) return described(same.entry, same.differences);

    const query = queryOf(key);
    const family = this.#familyOf(key);
    const content = family.find(({ id }) => id === miss.entryId)?.content;
    const earlier = family.filter(
      (other) => other.key !== key && other.storedAt <= miss.atMs && isPost(other.key) === isPost(key),
    );
    const stable = stablePart(query, miss.atMs);
    const changed = (other: Candidate): string[] => changedNames(query, other.query);
    const isSamePage = (other: Candidate): boolean =>
      other.content === content && changed(other).length <= 2 && !changed(other).some(isSelecting);
    const latest = earlier.slice(0, MAX_COMPARED);
    const twin =
      earlier.find((other) => other.stable === stable && bodyOf(other.key) === bodyOf(key)) ??
      earlier.find((other) => other.stable === stable) ??
      earlier
        .filter((other) => other.content === content)
        .slice(0, MAX_COMPARED)
        .find(isSamePage);
    const nearest = twin ?? latest.find((other) => changed(other).length === 1);
    const found = nearest && (await this.#nearestUnder(nearest.key, miss));
    if (nearest === undefined || found === undefined) return undefined;

    // What a rule ignores by now is no longer in the key.
    const names = changed(nearest).filter(
      (name) => valuesOf(query, name) === valuesOf(queryOf(miss.lookup.asked.url), name),
    );
    if (names.length === 0 && changed(nearest).length > 0) return undefined;
    // With no body to compare, a parameter of unknown meaning may well be the cause.
    if (
      twin === undefined &&
      !names.some(isCredential) &&
      (content !== undefined || names.some(isSelecting))
    ) {
      const text = `It seems to be a new page. The nearest stored URL differs in the query parameter “${names[0]}”.`;
      return { entryId: found.entry.id, url: maskUrl(found.entry.url), differences: [], text };
    }
    const isReordered = names.length === 0 && String(query) !== String(nearest.query);
    const differences = [
      ...(names.length > 0 ? [inParameters(names, query, nearest.query)] : []),
      ...(isReordered ? [inOrder(query, nearest.query)] : []),
      ...(bodyOf(nearest.key) === bodyOf(key) ? [] : [inBody(miss.lookup.fields, found.entry)]),
      ...found.differences,
    ];
    return differences.length === 0 ? undefined : described(found.entry, differences);
  }

  /** Of the entries under `key` that were there before the miss, the one whose request's headers were most alike. */
  async #nearestUnder(
    key: string,
    { atMs, entryId, lookup }: Miss,
  ): Promise<{ entry: Entry; differences: Difference[] } | undefined> {
    const distance = ({ differences }: { differences: Difference[] }): number =>
      differences.flatMap(({ names }) => [0, ...names]).length;
    return newestFirst(await this.#store.lookup(key))
      .filter(({ id, responseTimeMs }) => id !== entryId && responseTimeMs <= atMs)
      .slice(0, MAX_COMPARED)
      .map((entry) => ({ entry, differences: inHeaders(lookup.asked, entry) }))
      .sort((a, b) => distance(a) - distance(b))[0];
  }

  /** The entries with the same address, the latest first. */
  #familyOf(key: string): Candidate[] {
    const address = key.replace(/[?#].*/s, '');
    const read = (limit: number): Candidate[] =>
      (this.#store.siblings?.(address, key, limit) ?? [])
        .map((sibling) => {
          const query = queryOf(sibling.key);
          return { ...sibling, query, stable: stablePart(query, sibling.storedAt) };
        })
        .sort((a, b) => b.storedAt - a.storedAt);
    const known = this.#families.get(address);
    if (known !== undefined) return known === 'large' ? read(FEW_SIBLINGS) : known;
    const family = read(MAX_SIBLINGS);
    this.#families.set(address, family.length < MAX_SIBLINGS ? family : 'large');
    return family;
  }
}

function bodyOf(key: string): string | undefined {
  return key.split('#')[1];
}

function isPost(key: string): boolean {
  return bodyOf(key) !== undefined;
}

function described({ id, url }: Pick<Entry, 'id' | 'url'>, differences: Difference[]): NearTwin {
  const text = `A near twin is stored, but ${differences.map(({ cause }) => cause).join(', and ')}.`;
  return { entryId: id, url: maskUrl(url), differences, text };
}
