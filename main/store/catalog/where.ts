import type { Comparison, RowCondition, RowTerm, Trait } from '../../../shared/filter/model.ts';
import { MASK } from '../../../shared/secrets.ts';
import { concealUrl } from '../fingerprints.ts';

/** SQL with its parameters. Text from a filter is only ever a parameter. */
export interface Clause {
  sql: string;
  values: (string | number)[];
}

const DEFAULT_PORT_SCHEMES = new Map([
  [80, 'http:'],
  [443, 'https:'],
]);

const MIRRORED: Record<Comparison, Comparison> = { '<': '>', '<=': '>=', '=': '=', '>=': '<=', '>': '<' };

export function whereClause(terms: readonly RowTerm[], nowMs: number): Clause {
  if (terms.length === 0) return clause('TRUE');
  return join(
    'AND',
    terms.map(({ negated, anyOf }) => {
      const { sql, values } = anyOfClause(anyOf, nowMs);
      // NOT would drop the rows whose column is NULL from both a term and its negation.
      return { sql: negated ? `(${sql}) IS NOT TRUE` : sql, values };
    }),
  );
}

export function hasIds(ids: readonly number[]): Clause {
  return clause('id IN (SELECT value FROM json_each(?))', JSON.stringify(ids));
}

/** SQLite would also take `1.0` or ` 1` for row 1. */
export function toRowIds(ids: readonly string[]): number[] {
  return ids.filter((id) => /^[1-9]\d{0,14}$/.test(id)).map(Number);
}

function anyOfClause(conditions: readonly RowCondition[], nowMs: number): Clause {
  // A selection can have more ids than a statement can have parameters.
  const ids = conditions.flatMap((condition) => (condition.kind === 'id' ? condition.text : []));
  if (ids.length === conditions.length) return hasIds(toRowIds(ids));
  return join(
    'OR',
    conditions.map((condition) => conditionClause(condition, nowMs)),
  );
}

function conditionClause(condition: RowCondition, nowMs: number): Clause {
  switch (condition.kind) {
    case 'url-contains':
      return containsClause(condition.text);
    case 'url-starts':
      return urlClause(condition.text, false);
    case 'url-is':
      return urlClause(condition.text, true);
    case 'id':
      return hasIds(toRowIds([condition.text]));
    case 'method':
      return clause('method = ?', condition.text);
    case 'host':
      return hostClause(condition.pattern, condition.port);
    case 'path':
      return pathClause(condition.text, condition.isStart);
    case 'package':
      // To pip, a hyphen and an underscore are the same. To npm they are not, and its entries have URLs.
      return clause(
        "lower(package) GLOB iif(url IS NULL, ?, ?) AND coalesce(package_version, '') GLOB ?",
        ...[condition.name.replace(/[_.]/g, '-'), condition.name, condition.version].map(onlyStars),
      );
    case 'type':
      return globClause('media_type', [condition.pattern]);
    case 'status':
      return clause('status BETWEEN ? AND ?', condition.min, condition.max);
    case 'is':
      return traitClause(condition.trait, nowMs);
    case 'size':
    case 'hits':
      return clause(`${condition.kind} ${condition.comparison} ?`, condition.amount);
    case 'age':
      return clause(`stored_at ${MIRRORED[condition.comparison]} ?`, nowMs - condition.amount);
    case 'expires':
      return clause(`expires_at ${condition.comparison} ?`, nowMs + condition.amount);
  }
}

/** A secret in the query may be given as it was sent, as it is stored, or as lists show it. */
function urlClause(text: string, isWhole: boolean): Clause {
  const startsWith = (start: string): Clause => clause('url >= ? AND url < ?', start, `${start}\u{10ffff}`);
  const [start = '', ...rest] = text.split(encodeURIComponent(MASK));
  if (rest.length > 0) {
    const glob = [start, ...rest].map((part) => part.replace(/[[?*]/g, '[$&]')).join('*');
    return join('AND', [startsWith(start), clause('url GLOB ?', isWhole ? glob : `${glob}*`)]);
  }
  return join(
    'OR',
    [...new Set([text, concealUrl(text)])].map((url) => (isWhole ? clause('url = ?', url) : startsWith(url))),
  );
}

function pathClause(text: string, isStart: boolean): Clause {
  const afterHost = "substr(url, instr(url, '://') + 3 + length(host))";
  return isStart
    ? clause(`instr(${afterHost}, ?) = 1`, text)
    : clause(`instr(${afterHost} || '?', ?) = 1`, `${text}?`);
}

/** For GLOB, with `*` as its only wildcard. */
function onlyStars(pattern: string): string {
  return pattern.replace(/[[?]/g, '[$&]');
}

/** ESCAPE slows every row, so it is left out where nothing needs it. */
function containsClause(text: string): Clause {
  if (!/[%_]/.test(text)) return clause('url LIKE ?', `%${text}%`);
  return clause("url LIKE ? ESCAPE '\\'", `%${text.replace(/[\\%_]/g, '\\$&')}%`);
}

function traitClause(trait: Trait, nowMs: number): Clause {
  switch (trait) {
    case 'fresh':
      return clause('expires_at > ?', nowMs);
    case 'stale':
      return clause('expires_at <= ?', nowMs);
    case 'unknown':
      return clause('expires_at IS NULL');
    case 'pinned':
      return clause('pinned = 1');
    case 'edited':
      return clause('edited = 1');
    case 'redirect':
      return clause('redirects_to IS NOT NULL');
  }
}

function hostClause(pattern: string, port: number | null): Clause {
  if (port === null) return globClause('host', [pattern, `${pattern}:*`]);
  const withPort = globClause('host', [`${pattern}:${port}`]);
  const scheme = DEFAULT_PORT_SCHEMES.get(port);
  if (scheme === undefined) return withPort;
  // The host column leaves out a default port, so the scheme stands for it.
  const implied = clause("url GLOB ? AND host NOT GLOB '*:*[0-9]'", `${scheme}*`);
  return join('OR', [withPort, join('AND', [globClause('host', [pattern]), implied])]);
}

/** The patterns are tried on the few distinct values, so that the index then finds the rows. */
function globClause(column: 'host' | 'media_type', patterns: string[]): Clause {
  const matches = patterns.map(() => `${column} GLOB ?`).join(' OR ');
  const globs = patterns.map(onlyStars);
  return clause(`${column} IN (SELECT ${column} FROM tallies WHERE ${matches})`, ...globs);
}

function clause(sql: string, ...values: Clause['values']): Clause {
  return { sql, values };
}

function join(operator: 'AND' | 'OR', clauses: Clause[]): Clause {
  return {
    sql: clauses.map(({ sql }) => `(${sql})`).join(` ${operator} `),
    values: clauses.flatMap(({ values }) => values),
  };
}
