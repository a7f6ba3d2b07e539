import type { Explanation } from '../../../shared/contract/entries.ts';
import { formatDuration } from '../../../shared/format.ts';
import { firstHeader, getHeader, hasHeader, tokenList } from '../../../shared/headers.ts';
import { stateReason } from '../../../shared/reasons.ts';
import { isUnqualified, listDirectives } from '../../policy/cache-control.ts';
import { hasCredentials } from '../../policy/credentials.ts';
import type { Freshness } from '../../policy/freshness.ts';
import { parseHttpDate } from '../../policy/http-date.ts';
import type { StoredResponse } from '../../policy/model.ts';
import { GRACE_DIRECTIVES, staleForbiddenBy } from '../../policy/staleness.ts';
import { isRedirect } from '../../policy/statuses.ts';
import { decideStorage } from '../../policy/storability.ts';
import { conditionsFor } from '../../policy/validation.ts';
import { varyNames } from '../../policy/variants.ts';

type Advice = Explanation['advice'][number];
type Check = (response: StoredResponse, freshness: Freshness) => Advice | false;

const CLOCK_TOLERANCE_MS = 60_000;

/** Request headers with so many values that a response which varies on one is seldom reused. */
const SPLINTERING = ['cookie', 'referer', 'user-agent'];

const warning = (text: string): Advice => ({ level: 'warning', text });
const note = (text: string): Advice => ({ level: 'note', text });

const CHECKS: readonly Check[] = [
  (_, { directives }) =>
    isUnqualified(directives, 'no-cache') &&
    Number(directives.get('max-age')) > 0 &&
    warning(
      `no-cache and max-age=${directives.get('max-age')} contradict each other, and no-cache wins. Remove one.`,
    ),

  (_, { directives }) =>
    directives.has('public') &&
    isUnqualified(directives, 'private') &&
    warning('public and private contradict each other, and private wins: shared caches will not store it.'),

  (_, { directives }) =>
    directives.has('immutable') &&
    (isUnqualified(directives, 'no-cache') || directives.get('max-age') === '0') &&
    warning('immutable has no effect on a response that is never fresh.'),

  ({ headers }) => {
    const ages = listDirectives(getHeader(headers, 'cache-control') ?? '').filter(
      ([name]) => name === 'max-age',
    );
    return (
      new Set(ages.map(([, seconds]) => seconds)).size > 1 &&
      warning(
        'max-age is given more than once, with different values. This cache uses the first; others may not.',
      )
    );
  },

  ({ scope }, freshness) => {
    const forbidding = staleForbiddenBy(freshness, scope);
    const grace = GRACE_DIRECTIVES.find((name) => freshness.directives.has(name));
    return (
      !!forbidding &&
      !!grace &&
      warning(`${forbidding} forbids using a stale copy, so ${grace} has no effect.`)
    );
  },

  ({ headers, responseTimeMs }, { lifetime, generatedAtMs }) => {
    if (lifetime.source !== 'max-age' || !hasHeader(headers, 'expires')) return false;
    const expiresMs = parseHttpDate(firstHeader(headers, 'expires'), responseTimeMs) ?? 0;
    return (
      Math.abs(Math.max(0, expiresMs - generatedAtMs) - lifetime.ms) > CLOCK_TOLERANCE_MS &&
      warning('Expires and max-age give different lifetimes. max-age wins, and Expires is ignored.')
    );
  },

  ({ headers }, { lifetime }) =>
    lifetime.ms > 0 &&
    tokenList(getHeader(headers, 'pragma')).includes('no-cache') &&
    warning(
      'Pragma: no-cache means nothing in a response, and is ignored. Cache-Control: no-cache would count.',
    ),

  ({ headers, scope }, { directives }) =>
    hasHeader(headers, 'set-cookie') &&
    (scope === 'shared' || directives.has('public')) &&
    warning(
      'It sets a cookie and may be shared, so that cookie reaches other clients. The origin could say private.',
    ),

  ({ scope }, { directives }) =>
    scope === 'private' &&
    directives.has('s-maxage') &&
    note('s-maxage is for shared caches. This private one ignores it.'),

  (response, { lifetime }) =>
    conditionsFor(response).length === 0 &&
    !isRedirect(response.status) &&
    note(
      lifetime.ms > 0
        ? 'It has no ETag or Last-Modified, so once it is stale it must be downloaded in full.'
        : 'It has no ETag or Last-Modified and is never fresh, so every request downloads it in full. The origin would have to send max-age or an ETag.',
    ),

  ({ headers }) => {
    const name = varyNames(headers).find((varied) => SPLINTERING.includes(varied));
    return (
      name !== undefined && note(`It varies on ${name}, so any change in that request header is a miss.`)
    );
  },

  (response) =>
    hasCredentials(response) &&
    response.scope === 'private' &&
    note('It was fetched with credentials, and is served only to requests with the same ones.'),
];

/** Only for a response whose time of arrival is known. A file's date is not that. */
const CLOCK_CHECK: Check = ({ headers, responseTimeMs }, { initialAge }) => {
  const dateMs = parseHttpDate(firstHeader(headers, 'date'), responseTimeMs) ?? responseTimeMs;
  const lagMs = responseTimeMs - dateMs - initialAge.headerMs;
  return (
    lagMs > CLOCK_TOLERANCE_MS &&
    warning(
      `Its Date was ${formatDuration(lagMs)} behind this computer’s clock, which counts as age. One of the clocks may be wrong.`,
    )
  );
};

/** Where the headers contradict each other, or defeat what they seem to intend. */
export function adviceOn(response: StoredResponse, freshness: Freshness, isTimed: boolean): Advice[] {
  return [...CHECKS, ...(isTimed ? [CLOCK_CHECK] : [])].flatMap((check) => check(response, freshness) || []);
}

/** Says that an entry is kept against its headers, and what the HTTP rules would have made of it. */
export function adviceOnForced(response: StoredResponse): Advice[] {
  if (response.forced?.kind === 'computed') return [];
  const byHeaders = stateReason(
    decideStorage({ ...response, forced: undefined, expiryOverrideMs: null }).reason,
  );
  return [
    warning('Kept against its headers. It is never served to a request that follows the HTTP rules.'),
    note(`The HTTP rules say of it: “${byHeaders.text}”`),
  ];
}
