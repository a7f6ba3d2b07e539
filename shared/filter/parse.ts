import { messageOf } from '../errors.ts';
import { formatCount } from '../format.ts';
import { FILTER_KEYS, type FilterKey, isFilterKey } from './keys.ts';
import { type Filter, FilterError, type RowCondition, type RowTerm, type ScanTerm } from './model.ts';
import { type Token, tokenize } from './tokens.ts';
import { canonicalUrl, ROW_VALUES, SCAN_VALUES } from './values.ts';

export { type Filter, FilterError } from './model.ts';

const MAX_FILTER_LENGTH = 16_000;
const MAX_TERMS = 200;

/** Reads the filter language of docs/reference.md. A mistake throws a FilterError that says where it is. */
export function parseFilter(text: string): Filter {
  if (text.length > MAX_FILTER_LENGTH) {
    const message = `A filter can have at most ${formatCount(MAX_FILTER_LENGTH)} characters.`;
    throw new FilterError(message, { from: MAX_FILTER_LENGTH, to: text.length });
  }
  const tokens = tokenize(text);
  const surplus = tokens[MAX_TERMS];
  if (surplus) throw new FilterError(`A filter can have at most ${MAX_TERMS} terms.`, surplus);

  const terms = tokens.map(parseTerm);
  return {
    rowTerms: terms.filter((term) => 'anyOf' in term),
    scanTerms: terms.filter((term) => 'condition' in term),
  };
}

function parseTerm(token: Token): RowTerm | ScanTerm {
  const { key, negated, raw } = token;
  if (token.unclosed) throw new FilterError(`The quote in ${raw} is not closed.`, token);
  if (key === undefined) return parseRegex(token) ?? { negated, anyOf: parseWord(token) };
  if (isFilterKey(key)) return parseKeyed(key, token);

  const meant = FILTER_KEYS.find((known) => resembles(key, known.key));
  if (!meant && isHostAndPort(raw)) return { negated, anyOf: [{ kind: 'url-contains', text: raw }] };
  const remedy = meant
    ? `Did you mean ${meant.key}:?`
    : `The keys are ${FILTER_KEYS.map((known) => known.key).join(', ')}. To find this text in URLs, put it in quotes.`;
  throw new FilterError(`${key}: is not a filter key. ${remedy}`, token);
}

function parseKeyed(key: FilterKey, token: Token): RowTerm | ScanTerm {
  const { negated, value } = token;
  const read = <Condition>(
    syntax: { read(value: string): Condition | undefined; expects: string },
    text: string,
  ): Condition => {
    const condition = text === '' ? undefined : syntax.read(text);
    if (condition !== undefined) return condition;
    const found = value === '' ? '' : `, not “${value}”`;
    throw new FilterError(`${key}: takes ${syntax.expects}${found}.`, token);
  };

  if (key === 'header' || key === 'body') return { negated, condition: read(SCAN_VALUES[key], value) };
  const syntax = ROW_VALUES[key];
  const alternatives = syntax.list && !token.quoted ? value.split(',') : [value];
  if (alternatives.length > MAX_TERMS) {
    throw new FilterError(`${key}: takes at most ${MAX_TERMS} values.`, token);
  }
  return { negated, anyOf: alternatives.map((text) => read(syntax, text)) };
}

/** `/api/` is a piece of a path. It takes a special character, or the flag `i`, to make a pattern. */
function parseRegex(token: Token): ScanTerm | undefined {
  const [, source, flags = ''] = /^\/(.+)\/(i?)$/.exec(token.raw) ?? [];
  if (source === undefined) return undefined;
  if (!/[\\^$*+?()[\]{}|]/.test(source) && (flags === '' || source.includes('/'))) return undefined;
  try {
    new RegExp(source, flags);
  } catch (error) {
    const cause = messageOf(error).split(': ').at(-1)?.toLowerCase();
    const message = `${token.raw} is not a valid regular expression: ${cause}. To find it as text, put it in quotes.`;
    throw new FilterError(message, token);
  }
  return { negated: token.negated, condition: { kind: 'regex', source, flags } };
}

function parseWord(token: Token): RowCondition[] {
  const { raw, value } = token;
  if (raw === '' || raw.startsWith('-')) {
    throw new FilterError('A minus sign goes once, right before the term to leave out: -is:fresh.', token);
  }
  if (value === '') throw new FilterError('There is nothing between these quotes.', token);
  if (['AND', 'OR', 'NOT'].includes(raw)) {
    const remedy = 'A space means and, a comma means or (status:404,410), and a minus sign means not.';
    throw new FilterError(`${raw} is not part of the filter language. ${remedy}`, token);
  }

  const url = canonicalUrl(value);
  if (url === undefined) return spellings(value).map((text) => ({ kind: 'url-contains', text }));
  return [{ kind: 'url-starts', text: isBareHost(value) ? value.toLowerCase() : url.href }];
}

/** A URL that stops at its host may be half typed, or be meant with any port, so it gets no closing slash. */
function isBareHost(url: string): boolean {
  return /^https?:\/\/[\w.-]+$/i.test(url);
}

/** The ways in which a word may be written in a URL: as it is, percent-encoded, or in Punycode. */
function spellings(word: string): string[] {
  if (/^[!#-;=?-~]+$/.test(word)) return [word];
  const encoded = [word, word.toLowerCase()].map((text) =>
    text.replace(/[^!#-;=?-~]+/gu, (run) =>
      [...new TextEncoder().encode(run)].map((byte) => `%${byte.toString(16).padStart(2, '0')}`).join(''),
    ),
  );
  const asHost = canonicalUrl(`http://${word}`)?.href.replace(/^http:\/\/|\/$/g, '');
  const withPlus = encoded.map((text) => text.replaceAll('%20', '+'));
  return [...new Set([word, ...encoded, ...withPlus, ...(asHost?.includes('xn--') ? [asHost] : [])])];
}

function isHostAndPort(text: string): boolean {
  return /^(?:localhost:\d*|[a-z]+:(?:80|443|\d{4,5}|\d+(?=\/)))(?:[/?][^"]*)?$/i.test(text);
}

/** Whether `typed` is `key` with one slip: a letter missing, added, changed, or swapped with the next. */
function resembles(typed: string, key: string): boolean {
  let at = 0;
  while (at < key.length && typed[at] === key[at]) at++;
  const [a, b] = [typed.slice(at), key.slice(at)];
  const swapped = a[0] === b[1] && a[1] === b[0] && a.slice(2) === b.slice(2);
  return swapped || a.slice(1) === b || a === b.slice(1) || a.slice(1) === b.slice(1);
}
