import type { Reason } from '../../shared/reasons.ts';
import { isSecretName } from '../../shared/secrets.ts';
import { furtherCredentials } from './credentials.ts';
import { kindMismatch } from './forced.ts';
import { freshnessOf } from './freshness.ts';
import type { CacheRequest, StoredResponse } from './model.ts';
import { covers } from './ranges.ts';
import { refusalToShare } from './storability.ts';
import { codingMismatch, varyMismatch } from './variants.ts';

/** The stored response that `request` selects (RFC 9111 §4.1), or what stands in the way of the nearest. */
export function select<Stored extends StoredResponse>(
  request: CacheRequest,
  stored: readonly Stored[],
): { entry: Stored } | { reason: Reason } {
  let delay: Reason | undefined;
  let otherKind: Reason | undefined;
  for (const entry of newestFirst(stored)) {
    const wrongKind = kindMismatch(request, entry);
    const mismatch = wrongKind ?? unfitness(request, entry) ?? varyMismatch(request.headers, entry);
    if (mismatch === undefined) return { entry };
    if (wrongKind) otherKind ??= wrongKind;
    else delay ??= mismatch;
  }
  return { reason: delay ?? otherKind ?? { code: 'not-cached' } };
}

/** An edit answers every request that its response fits, however that request is cached. */
export function selectEdited<Stored extends StoredResponse>(
  request: CacheRequest,
  stored: readonly Stored[],
): Stored | undefined {
  return newestFirst(stored).find(
    (entry) =>
      entry.isEdited && (unfitness(request, entry) ?? varyMismatch(request.headers, entry)) === undefined,
  );
}

/** For when there is no network: the newest copy of any kind, and of another variant if need be. */
export function selectAnyCopy<Stored extends StoredResponse>(
  request: CacheRequest,
  stored: readonly Stored[],
): Stored | undefined {
  const fit = newestFirst(stored).filter((entry) => unfitness(request, entry) === undefined);
  const isPersonal = (entry: Stored): boolean =>
    varyMismatch(request.headers, entry, isSecretName) !== undefined;
  return (
    fit.find((entry) => varyMismatch(request.headers, entry) === undefined) ??
    fit.find((entry) => !isPersonal(entry))
  );
}

export function newestFirst<Stored extends StoredResponse>(stored: readonly Stored[]): readonly Stored[] {
  return stored.length < 2 ? stored : stored.toSorted((a, b) => b.responseTimeMs - a.responseTimeMs);
}

export function isSameUser(
  { identity, heldIdentity, headers }: CacheRequest,
  stored: StoredResponse,
): boolean {
  const isSameIdentity = stored.identity === identity || stored.identity === heldIdentity;
  return isSameIdentity && furtherCredentials(headers) === furtherCredentials(stored.requestHeaders);
}

/** Why `stored` must not answer `request`, however great the need. */
function unfitness(request: CacheRequest, stored: StoredResponse): Reason | undefined {
  const { method } = request;
  if (method !== stored.method && method !== 'HEAD') return { code: 'method', method };
  if (stored.status === 206 && (method !== 'GET' || !covers(stored, request.headers)))
    return { code: 'partial' };
  if (request.scope === 'shared') {
    if (refusalToShare(stored, freshnessOf(stored, 'shared').directives)) return { code: 'private-entry' };
  } else if (!isSameUser(request, stored)) {
    return { code: 'other-credentials' };
  }
  return codingMismatch(request.headers, stored);
}
