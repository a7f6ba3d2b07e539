import type { Database } from 'better-sqlite3';
import type { Branch, Branches } from '../../../shared/contract/entries.ts';
import { filterTerm } from '../../../shared/filter/keys.ts';
import type { Amount } from './query.ts';
import type { Totals } from './totals.ts';

const MAX_BRANCHES = 200;
/** The freshness of hosts is judged by about this many entries, where there are more. */
const SAMPLED_ENTRIES = 50_000;
/** Past this share of the entries, reading the table straight through beats the index of hosts. */
const SCAN_FROM_SHARE = 0.25;

const FRESH_SHARE =
  'total((size + 1) * (expires_at > :nowMs)) / nullif(total((size + 1) * (expires_at NOT NULL)), 0)';
/** With a single `max`, SQLite takes a bare column from the row that has it. */
const SUMS = `count(*) AS count, total(size) AS bytes, ${FRESH_SHARE} AS freshShare, max(size), coalesce(media_type, '') AS mediaType`;
const LARGEST = `ORDER BY bytes DESC, count DESC LIMIT ${MAX_BRANCHES}`;

type Group = Pick<Branch, 'count' | 'bytes' | 'freshShare' | 'mediaType'> & { name: string };

/** Sums entries up by package, or else by host and then by path, one level at a time. */
export class BranchReader {
  readonly #db: Database;
  readonly #totals: Totals;
  readonly #nowMs: number;

  constructor(db: Database, totals: Totals, nowMs: number) {
    this.#db = db;
    this.#totals = totals;
    this.#nowMs = nowMs;
  }

  /** `within` is `package NAME`, or a host with the start of a path. */
  read(within: string | null, mayHavePackages: boolean): Branches {
    if (within?.startsWith('package ')) return this.#versionsOf(within.slice('package '.length));
    if (within !== null)
      return this.#pathsIn(within.slice(0, within.indexOf('/')), within.slice(within.indexOf('/')));
    const packages = mayHavePackages ? this.#packages() : [];
    return withRest(packages.length > 0 ? packages : this.#hosts(), this.#totals.whole());
  }

  #packages(): Branch[] {
    return this.#groups(
      `SELECT package AS name, ${SUMS} FROM entries WHERE package NOT NULL GROUP BY 1 ${LARGEST}`,
    ).map((group) =>
      branchOf(group, filterTerm('package', group.name), group.count > 1 ? `package ${group.name}` : null),
    );
  }

  #versionsOf(name: string): Branches {
    const select = `SELECT package_version AS name, ${SUMS} FROM entries WHERE package = :name AND package_version NOT NULL GROUP BY 1 ${LARGEST}`;
    const versions = this.#groups(select, { name }).map((group) =>
      branchOf(group, filterTerm('package', `${name}@${group.name}`), null),
    );
    return withRest(versions, this.#totals.of({ sql: 'package = ?', values: [name] }));
  }

  #hosts(): Branch[] {
    const step = Math.ceil(this.#totals.whole().count / SAMPLED_ENTRIES);
    const sample = step > 1 ? `abs(id * 2654435761 / 65536) % ${step} = 0` : 'TRUE';
    const freshness = this.#groups(
      `SELECT +host AS name, ${FRESH_SHARE} AS freshShare FROM entries WHERE ${this.#hasSmallIds() ? sample : 'TRUE'} GROUP BY 1`,
    );
    const freshShares = new Map(freshness.map(({ name, freshShare }) => [name, freshShare]));
    const select = `
      SELECT host AS name, total(count) AS count, total(tallies.bytes) AS bytes, max(tallies.bytes), coalesce(media_type, '') AS mediaType
      FROM tallies WHERE host NOT NULL GROUP BY 1 ${LARGEST}`;
    return this.#groups(select).map((group) =>
      branchOf(
        { ...group, freshShare: freshShares.get(group.name) ?? null },
        this.#totals.hostFilter(group.name),
        `${group.name}/`,
      ),
    );
  }

  /** Ids that are made of hashes would overflow the sample's arithmetic. */
  #hasSmallIds(): boolean {
    return Number(this.#db.prepare('SELECT max(id) FROM entries').pluck().get()) < 2 ** 31;
  }

  #pathsIn(host: string, prefix: string): Branches {
    const ofHost = Number(
      this.#db.prepare('SELECT total(count) FROM tallies WHERE host = ?').pluck().get(host),
    );
    const isMost = ofHost > SCAN_FROM_SHARE * this.#totals.whole().count;
    // A name is the next folder with its slash, or the last part of the path. The query may have slashes too.
    const select = `
      SELECT *, total(count) OVER () AS allCount, total(bytes) OVER () AS allBytes FROM (
        SELECT substr(rest, 1, min(instr(rest || '/', '/'), instr(rest || '?', '?') - 1)) AS name, ${SUMS} FROM (
          SELECT substr(url, instr(url, '://') + 3 + length(:start)) AS rest, size, expires_at, media_type FROM entries
          WHERE ${isMost ? '+' : ''}host = :host ${prefix === '/' ? '' : "AND substr(url, instr(url, '://') + 3, length(:start)) = :start"} LIMIT -1 OFFSET 0)
        GROUP BY 1) ${LARGEST}`;
    const groups = this.#groups<Group & { allCount: number; allBytes: number }>(select, {
      host,
      start: host + prefix,
    });
    const hostFilter = this.#totals.hostFilter(host);
    const branches = groups.map((group) => {
      const path = prefix + group.name;
      const isFolder = group.name.endsWith('/');
      const filter = `${hostFilter} ${filterTerm('path', isFolder ? `${path}*` : path.replace(/\*$/, '*?'))}`;
      return branchOf({ ...group, name: group.name || '/' }, filter, isFolder ? host + path : null);
    });
    return withRest(branches, { count: groups[0]?.allCount ?? 0, bytes: groups[0]?.allBytes ?? 0 });
  }

  #groups<Row = Group>(sql: string, values: object = {}): Row[] {
    return this.#db.prepare<[object], Row>(sql).all({ nowMs: this.#nowMs, ...values });
  }
}

function branchOf(
  { name, count, bytes, freshShare, mediaType }: Group,
  filter: string,
  within: string | null,
): Branch {
  return { label: name, filter, within, count, bytes, freshShare, mediaType };
}

function withRest(branches: Branch[], whole: Amount): Branches {
  const less = (measure: keyof Amount): number =>
    branches.reduce((left, branch) => left - branch[measure], whole[measure]);
  return { branches, rest: { count: less('count'), bytes: less('bytes') } };
}
