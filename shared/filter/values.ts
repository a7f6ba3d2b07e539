import { isToken } from '../headers.ts';
import type { FilterKey } from './keys.ts';
import { type Comparison, type RowCondition, type ScanCondition, TRAITS, type Trait } from './model.ts';
import { parseDuration, parseSize } from './quantities.ts';

interface ValueSyntax<Condition> {
  /** Gives `undefined` for a value that is not what `expects` describes. */
  read(value: string): Condition | undefined;
  expects: string;
  /** Whether commas separate alternatives. */
  list?: true;
}

type ScanKey = 'header' | 'body';

export const ROW_VALUES: Record<Exclude<FilterKey, ScanKey>, ValueSyntax<RowCondition>> = {
  host: {
    read: readHost,
    list: true,
    expects: 'a host such as example.org, *.example.org or localhost:3000',
  },
  status: { read: readStatus, list: true, expects: 'a status such as 404, 3xx, >=400 or 200-299' },
  type: { read: readType, list: true, expects: 'a content type such as json, image or text/html' },
  is: { read: readTrait, list: true, expects: `one of ${Object.keys(TRAITS).join(', ')}` },
  method: { read: readMethod, list: true, expects: 'a method such as GET' },
  id: { read: (text) => ({ kind: 'id', text }), list: true, expects: 'the id of an entry' },
  url: { read: readUrl, expects: 'a whole URL such as https://example.org/page' },
  path: { read: readPath, expects: 'a path such as /about or /docs/*' },
  package: { read: readPackage, list: true, expects: 'a name such as react, @types/* or react@19.0.0' },
  size: { read: measure('size', parseSize), expects: 'a size such as >1mb, <=500kb or 0' },
  hits: { read: measure('hits', parseCount), expects: 'a count such as 0 or >10' },
  age: { read: measure('age', parseDuration), expects: '< or > and a time, such as >2d or <90s' },
  expires: { read: measure('expires', parseDuration), expects: '< or > and a time, such as <1h or >7d' },
};

export const SCAN_VALUES: Record<ScanKey, ValueSyntax<ScanCondition>> = {
  header: { read: readHeader, expects: 'a header such as etag or cache-control=no-cache' },
  body: { read: (text) => ({ kind: 'body', text }), expects: 'the text to look for' },
};

/** An http or https URL as a client would send it: no fragment or user, the host in ASCII lower case. */
export function canonicalUrl(text: string): URL | undefined {
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) return undefined;
  const url = new URL(text);
  url.hash = '';
  url.username = '';
  url.password = '';
  return url;
}

function readUrl(value: string): RowCondition | undefined {
  const url = canonicalUrl(value);
  return url && { kind: 'url-is', text: url.href };
}

/** A `?` at the end makes a `*` before it a part of the path. */
function readPath(value: string): RowCondition | undefined {
  if (!/^\/[^?]*\??$/.test(value)) return undefined;
  return {
    kind: 'path',
    text: value
      .replace(/[*?]$/, '')
      .replace(/[^!-~]+/gu, (run) => new URL(`http://host/${run}.`).pathname.slice(1, -1)),
    isStart: value.endsWith('*'),
  };
}

function readPackage(value: string): RowCondition | undefined {
  const [, name, version = '*'] = /^(@?[^@=]+)(?:(?:@|==)(.+))?$/.exec(value) ?? [];
  return name === undefined ? undefined : { kind: 'package', name: name.toLowerCase(), version };
}

function readHost(value: string): RowCondition | undefined {
  const authority = value.replace(/^https?:\/\//i, '').replace(/\/$/, '');
  const bracketed = /^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(authority) ? `[${authority}]` : authority;
  const [, name, port] = /^(\[[^\]]+\]|[^\s:/?#@[\]\\]+)(?::(\d{1,5}))?$/.exec(bracketed) ?? [];
  if (name === undefined) return undefined;
  // The URL parser would read `127.*` as a mistake and `1` as 0.0.0.1, so it sees only what needs it.
  const pattern = /^[\w*.-]+$/.test(name)
    ? name.toLowerCase()
    : canonicalUrl(`http://${name}`)?.hostname.replaceAll('%2A', '*');
  return pattern === undefined ? undefined : { kind: 'host', pattern, port: port ? Number(port) : null };
}

function readStatus(value: string): RowCondition | undefined {
  const between = (min: number, max: number): RowCondition | undefined =>
    min <= max ? { kind: 'status', min, max } : undefined;
  if (/^[1-9](?:\dx|xx)$/i.test(value)) {
    return between(Number(value.replace(/x/gi, '0')), Number(value.replace(/x/gi, '9')));
  }
  if (/^\d{3}-\d{3}$/.test(value)) return between(Number(value.slice(0, 3)), Number(value.slice(4)));

  const [comparison, digits] = splitComparison(value);
  if (!/^[1-9]\d\d$/.test(digits)) return undefined;
  const status = Number(digits);
  const bounds: Record<Comparison, [number, number]> = {
    '<': [0, status - 1],
    '<=': [0, status],
    '=': [status, status],
    '>=': [status, 999],
    '>': [status + 1, 999],
  };
  return between(...bounds[comparison]);
}

const TYPE_ALIASES = new Map([
  ['none', ''],
  ['js', '*javascript*'],
  ['jpg', '*jpeg*'],
]);

function readType(value: string): RowCondition {
  const type = value.toLowerCase().replace(/\s*;.*/s, '');
  if (type.includes('/')) return { kind: 'type', pattern: type.endsWith('/') ? `${type}*` : type };
  return { kind: 'type', pattern: TYPE_ALIASES.get(type) ?? `*${type || value}*` };
}

function readTrait(value: string): RowCondition | undefined {
  const isTrait = (name: string): name is Trait => Object.hasOwn(TRAITS, name);
  const trait = value.toLowerCase().replace(/^expired$/, 'stale');
  return isTrait(trait) ? { kind: 'is', trait } : undefined;
}

function readMethod(value: string): RowCondition | undefined {
  return isToken(value) ? { kind: 'method', text: value.toUpperCase() } : undefined;
}

function readHeader(value: string): ScanCondition | undefined {
  const [, name = '', text = ''] = /^([^=:]*)(?:[=:]\s*(.*))?$/s.exec(value) ?? [];
  return isToken(name) ? { kind: 'header', name: name.toLowerCase(), text } : undefined;
}

function parseCount(text: string): number | undefined {
  return /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}

function splitComparison(value: string): [Comparison, string] {
  const comparison = (['<=', '>=', '<', '>', '='] as const).find((sign) => value.startsWith(sign));
  return comparison ? [comparison, value.slice(comparison.length)] : ['=', value];
}

function measure(
  kind: 'size' | 'age' | 'expires' | 'hits',
  parse: (text: string) => number | undefined,
): (value: string) => RowCondition | undefined {
  return (value) => {
    const [comparison, text] = splitComparison(value);
    const amount = parse(text);
    const exactTime = comparison === '=' && parse === parseDuration;
    return amount === undefined || exactTime ? undefined : { kind, comparison, amount };
  };
}
