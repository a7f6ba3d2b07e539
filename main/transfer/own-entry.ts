import { type HeaderList, withoutHeaders } from '../../shared/headers.ts';
import type { Rule } from '../../shared/rules.ts';
import { planCaching } from '../client/cache/plan.ts';
import { createRequest } from '../client/request.ts';
import type { ForcedLifetime, StoredResponse } from '../policy/model.ts';
import { isRedirect, isRequestSpecific } from '../policy/statuses.ts';
import { decideStorage } from '../policy/storability.ts';
import { variantOf } from '../policy/variants.ts';
import type { SourceEntry } from '../sources/source.ts';
import type { NewEntry } from '../store/store.ts';
import { SkippedEntry } from './each-entry.ts';
import { checkHasBody, headersFor, receivedAtMs, statusOf, urlOf, wireHeaders } from './reading.ts';

/** Another tool's entry as the client would have stored it, had it made the request. */
export function toOwnEntry(entry: SourceEntry, rules: readonly Rule[]): NewEntry {
  const url = urlOf(entry);
  if ((entry.row.method ?? 'GET').toUpperCase() !== 'GET')
    throw new SkippedEntry('It does not answer a GET.');
  const status = statusOf(entry);
  if (isRequestSpecific(status)) throw new SkippedEntry(`A ${status} can answer no other request.`);
  checkHasBody(entry);

  const responseTimeMs = receivedAtMs(entry);
  const received: StoredResponse = {
    method: 'GET',
    url: url.href,
    requestHeaders: [],
    identity: null,
    scope: 'private',
    status,
    statusText: entry.known.statusText ?? '',
    httpVersion: entry.known.httpVersion ?? '1.1',
    headers: headersFor(entry, entry.codings),
    requestTimeMs: Math.min(entry.response?.requestTimeMs ?? responseTimeMs, responseTimeMs),
    responseTimeMs,
    expiryOverrideMs: null,
  };
  const forced = forcedLifetimeOf(entry, received);
  const response = {
    ...received,
    ...requestOf(url, wireHeaders(entry.known.requestHeaders), forced, rules),
    headers: forced ? withoutHeaders(received.headers, ['set-cookie']) : received.headers,
    forced,
  };
  return { ...response, variant: variantOf(response) };
}

/** What the HTTP rules would not store is kept until the tool's own expiry, or else is stale from the start. */
function forcedLifetimeOf(
  { known, toolExpiry }: SourceEntry,
  response: StoredResponse,
): ForcedLifetime | undefined {
  const { status, responseTimeMs } = response;
  const isBare = known.status === undefined || known.headers === undefined;
  if (!isBare && decideStorage(response).action === 'store') return undefined;
  if (status >= 300 && !isRedirect(status))
    throw new SkippedEntry(`It is a ${status} that may not be stored.`);
  const maxAgeMs = typeof toolExpiry === 'number' ? Math.max(0, Math.round(toolExpiry - responseTimeMs)) : 0;
  return { kind: isBare && isRedirect(status) ? 'redirect' : 'aggressive', maxAgeMs };
}

/** By the client's own code, so that the key and the fingerprints are those of a later request. */
function requestOf(
  url: URL,
  sent: HeaderList,
  forced: ForcedLifetime | undefined,
  rules: readonly Rule[],
): Pick<NewEntry, 'key' | 'url' | 'requestHeaders' | 'identity'> {
  const bare = createRequest(url, { defaultHeaders: false, aggressive: forced?.kind === 'aggressive' });
  const replaced = ['host', 'content-length', ...bare.headers.map(([name]) => name.toLowerCase())];
  const headers = [...withoutHeaders(sent, replaced), ...bare.headers];
  const request = { ...bare, headers, cache: { ...bare.cache, isReplay: true } };
  const { key, asked } = planCaching(request, { rules, scope: 'private' });
  return { key, url: asked.url, requestHeaders: asked.headers, identity: asked.identity };
}
