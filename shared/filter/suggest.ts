import { FILTER_KEYS, type FilterKey, filterTerm, isFilterKey } from './keys.ts';
import { type Span, TRAITS } from './model.ts';
import { tokenize } from './tokens.ts';

interface Suggestion {
  insert: string;
  description: string;
}

/** Each suggestion replaces the text between `from` and `to`. */
interface Suggestions extends Span {
  suggestions: Suggestion[];
}

const MAX_HOSTS = 12;

const COMMON_VALUES: Partial<Record<FilterKey, Record<string, string>>> = {
  is: TRAITS,
  status: { '2xx': 'Successful', '3xx': 'Redirects', '4xx': 'Client errors', '5xx': 'Server errors' },
  type: {
    json: 'JSON',
    html: 'Pages',
    xml: 'XML, feeds and SVG',
    image: 'Images',
    javascript: 'Scripts',
    css: 'Style sheets',
    none: 'No Content-Type',
  },
  method: { GET: 'Responses to GET', HEAD: 'Responses to HEAD' },
  size: { '>1mb': 'Larger than 1 MB', '>100kb': 'Larger than 100 kB', '0': 'Empty' },
  age: {
    '<5m': 'Stored in the last 5 minutes',
    '>1d': 'Stored over a day ago',
    '>30d': 'Stored over 30 days ago',
  },
  expires: { '<1h': 'Stale within an hour, or already', '>1d': 'Fresh for over a day' },
  hits: { '0': 'Never served from the cache', '>10': 'Served more than 10 times' },
  header: {
    etag: 'Has an ETag',
    'last-modified': 'Has a Last-Modified date',
    vary: 'Varies on request headers',
    'set-cookie': 'Sets a cookie',
    'cache-control=no-cache': 'Is checked on each use',
  },
};

/** Completions for the term at `cursor`. A key ends in its colon; a whole term has no space after it. */
export function suggest(text: string, cursor: number, known: { hosts: readonly string[] }): Suggestions {
  const token = tokenize(text).find(({ from, to }) => from <= cursor && cursor <= to);
  if (token === undefined) return { from: cursor, to: cursor, suggestions: keysStarting('') };

  const typed = token.value.toLowerCase();
  const candidates =
    token.key === undefined ? forWord(typed, known.hosts) : forValue(token.key, typed, known.hosts);
  // A term that is complete needs no list in the way of the Enter key.
  const complete = candidates.some(({ insert }) => insert.toLowerCase() === token.raw.toLowerCase());
  return { from: token.to - token.raw.length, to: token.to, suggestions: complete ? [] : candidates };
}

function keysStarting(typed: string): Suggestion[] {
  return FILTER_KEYS.filter(({ key }) => key.startsWith(typed)).map(({ key, description }) => ({
    insert: `${key}:`,
    description,
  }));
}

function forWord(typed: string, hosts: readonly string[]): Suggestion[] {
  if (typed.length < 2) return keysStarting(typed);
  return [...keysStarting(typed), ...forValue('is', typed, hosts), ...forValue('host', typed, hosts)];
}

function forValue(key: string, typed: string, hosts: readonly string[]): Suggestion[] {
  if (!isFilterKey(key)) return [];
  if (key === 'host') {
    return hosts
      .filter((host) => host.includes(typed))
      .slice(0, MAX_HOSTS)
      .map((host) => ({ insert: filterTerm(key, host), description: 'Entries from this host' }));
  }
  return Object.entries(COMMON_VALUES[key] ?? {})
    .filter(([value]) => value.toLowerCase().startsWith(typed))
    .map(([value, description]) => ({ insert: filterTerm(key, value), description }));
}
