import { firstHeader, mediaType } from '../../shared/headers.ts';
import { resolveReference } from '../../shared/urls.ts';
import { freshnessOf } from '../policy/freshness.ts';
import type { StoredResponse } from '../policy/model.ts';
import { isRedirect } from '../policy/statuses.ts';
import { concealUrl } from './fingerprints.ts';

/** What lists need to know of a response, worked out once, when it is stored. */
interface Summary {
  url: string;
  host: string;
  method: string;
  status: number;
  contentType: string | null;
  mediaType: string;
  redirectsTo: string | null;
  storedAt: number;
  expiresAt: number;
  expiryOverride: number | null;
}

export function summarise(response: StoredResponse): Summary {
  const { url, method, status, headers } = response;
  const contentType = firstHeader(headers, 'content-type') ?? null;
  const target = isRedirect(status) ? resolveReference(firstHeader(headers, 'location'), url) : undefined;
  return {
    url,
    host: new URL(url).host,
    method,
    status,
    contentType,
    mediaType: mediaType(contentType),
    redirectsTo: target ? concealUrl(target.href) : null,
    storedAt: response.responseTimeMs,
    expiresAt: freshnessOf(response).expiresAtMs,
    expiryOverride: response.expiryOverrideMs,
  };
}
