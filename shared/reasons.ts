/**
 * Every reason that the cache gives for a decision: its wording, and the rule behind it.
 * `{name}` marks a fact that the decision supplies.
 */
export const REASONS = {
  // Why a stored response was used.
  fresh: { rule: 'RFC 9111 §4.2', text: 'The stored response is fresh.' },
  edited: {
    rule: 'Cachescope',
    text: 'The stored response is edited, and is served until it is restored or deleted.',
  },
  'max-stale': {
    rule: 'RFC 9111 §5.2.1.2',
    text: 'It is stale, but the request accepts that with max-stale or only-if-cached.',
  },
  'not-modified': {
    rule: 'RFC 9111 §4.3.3',
    text: 'The origin answered 304, so the stored body still holds.',
  },
  'stale-if-error': {
    rule: 'RFC 5861 §4',
    text: 'stale-if-error allows the stale copy, because the origin failed: {cause}',
  },
  'stale-while-revalidate': {
    rule: 'RFC 5861 §3',
    text: 'stale-while-revalidate allows the stale copy, while the origin is asked in the background.',
  },
  disconnected: {
    rule: 'RFC 9111 §4.2.4',
    text: 'The stale copy is used, because the origin cannot be reached: {cause}',
  },
  offline: { rule: 'Cachescope', text: 'Offline, a stored copy is used whatever its age.' },
  'network-failed': {
    rule: 'Cachescope',
    text: 'A stored copy is used whatever its age, because the network failed: {cause}',
  },

  // Why the origin was asked.
  'kept-against-headers': {
    rule: 'Cachescope',
    text: 'What is stored was kept against its headers, and this request follows them.',
  },
  'not-kept': {
    rule: 'Cachescope',
    text: 'What is stored follows the HTTP rules, and this request keeps a copy of its own.',
  },
  'not-cached': { rule: 'RFC 9111 §4', text: 'Nothing was stored for this URL.' },
  'vary-mismatch': {
    rule: 'RFC 9111 §4.1',
    text: 'The response varies on {header}, which is {now} in this request and was {stored}.',
  },
  'unaccepted-coding': {
    rule: 'RFC 9110 §12.5.3',
    text: 'What is stored is compressed with {coding}, which this request does not accept.',
  },
  'other-credentials': { rule: 'Cachescope', text: 'What is stored was fetched with different credentials.' },
  partial: {
    rule: 'RFC 9111 §3.3',
    text: 'What is stored is a part, and does not hold all that was asked for.',
  },
  'stale-forbidden': {
    rule: 'RFC 9111 §4.2.4',
    text: '{directive} forbids the stale copy, and the origin cannot be reached: {cause}',
  },
  'private-entry': { rule: 'RFC 9111 §3', text: 'What is stored is for a private cache only.' },
  stale: { rule: 'RFC 9111 §4.2', text: 'The stored response is stale.' },
  expired: {
    rule: 'Cachescope',
    text: 'The stored response was expired by hand.',
  },
  'if-match-refused': {
    rule: 'Cachescope',
    text: 'The stored response is stale, since the origin refused its ETag in an If-Match.',
  },
  outdated: {
    rule: 'RFC 9111 §4.4',
    text: 'The stored response is pinned, so it was expired and not removed when it became outdated.',
  },
  'response-no-cache': {
    rule: 'RFC 9111 §5.2.2.4',
    text: 'The response says no-cache, so each use is checked with the origin.',
  },
  'request-no-cache': { rule: 'RFC 9111 §5.2.1.4', text: 'The request asks for a check with the origin.' },
  'request-max-age': {
    rule: 'RFC 9111 §5.2.1.1',
    text: 'The stored response is older than the request’s max-age={seconds}.',
  },
  'request-min-fresh': {
    rule: 'RFC 9111 §5.2.1.3',
    text: 'The stored response will not last the request’s min-fresh={seconds}.',
  },
  'other-version': {
    rule: 'RFC 9111 §4.3.4',
    text: 'The origin’s 304 names another ETag than the stored one, so the whole response was asked for.',
  },
  'origin-condition': {
    rule: 'RFC 9111 §4.3.2',
    text: 'The request has {header}, which is left to the origin.',
  },
  reload: { rule: 'Cachescope', text: 'The request asks for a new copy.' },
  'only-if-cached': {
    rule: 'RFC 9111 §5.2.1.7',
    text: 'The request may not use the network, and nothing usable is stored.',
  },

  // Why the cache was not involved.
  'no-cache-configured': { rule: 'Cachescope', text: 'This client has no cache.' },
  'rule-never': { rule: 'Cachescope', text: 'The rule for {pattern} says never to store.' },
  bypassed: { rule: 'Cachescope', text: 'The request bypasses the cache.' },
  'request-no-store': { rule: 'RFC 9111 §5.2.1.5', text: 'The request says no-store.' },
  failed: { rule: 'Cachescope', text: 'The request failed: {cause}' },
  'offline-miss': {
    rule: 'Cachescope',
    text: 'The request failed: offline, and the cache has no answer to it.',
  },
  'certificate-refused': {
    rule: 'Cachescope',
    text: 'The request failed: the program did not accept the proxy’s certificate for {host}.',
  },
  tunnel: { rule: 'RFC 9110 §9.3.6', text: 'A tunnel passes through unread, so nothing in it is cached.' },
  method: { rule: 'RFC 9111 §4', text: '{method} requests always go to the origin.' },

  // Why a response was stored.
  'explicit-lifetime': {
    rule: 'RFC 9111 §4.2.1',
    text: 'Stored: the response gives a lifetime with {source}.',
  },
  'heuristic-lifetime': {
    rule: 'RFC 9111 §4.2.2',
    text: 'Stored: the response gives no lifetime, so one is estimated.',
  },
  'for-revalidation': {
    rule: 'RFC 9111 §4.3',
    text: 'Stored, but the response gives no lifetime, so each use asks the origin first.',
  },
  kept: { rule: 'Cachescope', text: 'Stored for a set time, whatever its headers say.' },
  'remembered-redirect': {
    rule: 'Cachescope',
    text: 'Stored: redirects that give no lifetime are remembered.',
  },
  'head-update': { rule: 'RFC 9111 §4.3.5', text: 'The response to this HEAD has renewed the stored one.' },

  // Why a response was not stored.
  'error-response': { rule: 'Cachescope', text: 'Not stored: a {status} is not kept against its headers.' },
  'only-redirects': {
    rule: 'Cachescope',
    text: 'Not stored: this request uses the cache for redirects only.',
  },
  'response-no-store': { rule: 'RFC 9111 §5.2.2.5', text: 'Not stored: the response says no-store.' },
  private: {
    rule: 'RFC 9111 §5.2.2.7',
    text: 'Not stored: the response says private, and this cache is shared.',
  },
  authorized: {
    rule: 'RFC 9111 §3.5',
    text: 'Not stored: the request had credentials, and the response does not allow sharing.',
  },
  unverified: {
    rule: 'Cachescope',
    text: 'Not stored: the server’s certificate was not checked, and this cache is shared.',
  },
  'vary-star': { rule: 'RFC 9111 §4.1', text: 'Not stored: Vary: * can never match a later request.' },
  'uncacheable-method': { rule: 'RFC 9111 §3', text: 'Not stored: this is a response to {method}.' },
  'uncacheable-status': { rule: 'RFC 9111 §3', text: 'Not stored: a {status} response is never kept.' },
  'no-lifetime': {
    rule: 'RFC 9111 §3',
    text: 'Not stored: a {status} response needs max-age or Expires to be kept.',
  },
  'keeps-stored': {
    rule: 'RFC 9111 §4.3.3',
    text: 'Not stored: a {status} does not replace a good response.',
  },
  incomplete: { rule: 'RFC 9111 §3.3', text: 'Not stored: the body did not arrive whole.' },
  doubtful: { rule: 'RFC 9112 §6.3', text: 'Not stored: the response leaves in doubt where its body ends.' },
  superseded: {
    rule: 'RFC 9111 §4.4',
    text: 'Not stored: a later request has replaced or invalidated the entry meanwhile.',
  },
  'passing-redirect': { rule: 'Cachescope', text: 'Not stored: a redirect that {why} is not kept.' },
  'awaits-page': {
    rule: 'Cachescope',
    text: 'Not stored: this redirect is kept only once it has led to a page that is kept.',
  },
  'bad-page': { rule: 'Cachescope', text: 'Not stored: {why}.' },
  'store-failed': { rule: 'Cachescope', text: 'Not stored: {cause}' },
} as const;

export type ReasonCode = keyof typeof REASONS;

type FactsIn<Text> = Text extends `${string}{${infer Name}}${infer Rest}`
  ? Record<Name, string | number> & FactsIn<Rest>
  : unknown;

/** A reason code with the facts that its wording needs. */
export type Reason = {
  [Code in ReasonCode]: { code: Code } & FactsIn<(typeof REASONS)[Code]['text']>;
}[ReasonCode];

/** A reason in words. */
export interface CacheReason {
  code: ReasonCode;
  text: string;
  /** An RFC section, or `Cachescope` where the RFCs leave the choice to the cache. */
  rule: string;
}

export function stateReason(reason: Reason): CacheReason {
  const { rule, text } = REASONS[reason.code];
  const facts: Record<string, string | number> = reason;
  return {
    code: reason.code,
    rule,
    text: text.replace(/\{(\w+)\}/g, (_, name: string) => String(facts[name])),
  };
}

/** Where a response came from. `bypass` means that the cache was not consulted. */
export type CacheStatus = 'miss' | 'hit' | 'revalidated' | 'stale' | 'bypass';

/** How a request uses the cache. The names and meanings are those of `fetch`. */
export const CACHE_MODES = {
  default: 'Follow the HTTP caching rules.',
  'no-cache': 'Check a stored response with the origin before using it.',
  reload: 'Ignore what is stored, and store the new response.',
  'no-store': 'Neither read nor write the cache.',
  'only-if-cached': 'Never use the network: answer from the cache, or with 504.',
} as const;

export type CacheMode = keyof typeof CACHE_MODES;
