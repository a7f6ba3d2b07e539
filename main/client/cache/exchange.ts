import { codeOf, messageOf } from '../../../shared/errors.ts';
import { type HeaderList, withoutHeaders } from '../../../shared/headers.ts';
import type { CacheStatus, Reason } from '../../../shared/reasons.ts';
import { bypassReason, decide, headersForReuse } from '../../policy/decide.ts';
import { freshnessOf, isFresh } from '../../policy/freshness.ts';
import { invalidatedUrls } from '../../policy/invalidation.ts';
import { decideKeeping, isAggressive, withAskedAge } from '../../policy/keeping.ts';
import { guardAgainstLostUpdate } from '../../policy/lost-updates.ts';
import type { CachedResponse, CacheRequest, Scope } from '../../policy/model.ts';
import { isSameUser, newestFirst, selectAnyCopy } from '../../policy/selection.ts';
import { mayServeOnError } from '../../policy/staleness.ts';
import { isServerError } from '../../policy/statuses.ts';
import { decideStorage, headersToStore } from '../../policy/storability.ts';
import { confirms, freshen } from '../../policy/validation.ts';
import { variantOf } from '../../policy/variants.ts';
import type { Entry, NewEntry, Store } from '../../store/store.ts';
import { discard, drain, EMPTY_BODY } from '../body.ts';
import type { PipelineRequest } from '../request.ts';
import type { CacheOutcome, CacheResponse, Send, WireResponse } from '../response.ts';
import { toCacheRequest } from './cache-request.ts';
import { checkedWriter } from './checked-writer.ts';
import type { Flights } from './flights.ts';
import { record } from './recording.ts';
import { type CachingOptions, type Treatment, treatmentOf } from './treatment.ts';

export interface CacheContext {
  store: Store;
  scope: Scope;
  now: () => number;
  caching: CachingOptions;
  flights: Flights;
  connectionIdentity: (url: URL) => string | undefined;
  next: Send<WireResponse>;
}

/** An origin's response, and the same as the policy sees it. */
interface Received {
  wire: WireResponse;
  response: CachedResponse;
}

const NETWORK_FAILURES = ['SERVER_NOT_FOUND', 'CONNECTION_FAILED', 'TIMEOUT', 'PROXY_FAILED'];

/** One request's way through the cache. The policy decides; this carries the decisions out. */
export class Exchange {
  readonly #context: CacheContext;
  readonly #store: Store;
  readonly #request: PipelineRequest;
  readonly #treatment: Treatment;
  readonly #asked: CacheRequest;
  /** Lets the identical requests that wait for this one go on. */
  #endFlight: (() => void) | undefined;

  constructor(context: CacheContext, request: PipelineRequest) {
    this.#context = context;
    this.#store = context.store;
    this.#request = request;
    this.#treatment = treatmentOf(request, context.caching);
    this.#asked = toCacheRequest(
      request,
      context.scope,
      context.connectionIdentity(request.url),
      this.#treatment,
    );
  }

  async run(): Promise<CacheResponse> {
    const reason = this.#treatment.exclusion ?? bypassReason(this.#asked);
    if (reason !== undefined) return this.#bypass(reason);
    try {
      return await this.#answerFrom(
        await this.#store.lookup(this.#treatment.key),
        this.#asked.mode === 'default',
      );
    } finally {
      this.#endFlight?.();
    }
  }

  /** The entry that would answer without the origin. Looking counts as no use. */
  async peek(): Promise<Entry | undefined> {
    const decision = decide(this.#asked, await this.#store.lookup(this.#treatment.key), this.#context.now());
    return decision.action === 'serve' && this.#treatment.exclusion === undefined
      ? decision.entry
      : undefined;
  }

  async #answerFrom(stored: readonly Entry[], mayShare: boolean): Promise<CacheResponse> {
    const { flights, now } = this.#context;
    const decision = decide(this.#asked, stored, now());
    const { action, reason } = decision;
    if (action === 'refuse') return gatewayTimeout(reason);
    if (action !== 'serve' && mayShare) {
      this.#endFlight = flights.start(this.#treatment.key, this.#asked);
      if (this.#endFlight === undefined) {
        // What the identical request brings is judged like any stored response (RFC 9111 §4).
        await flights.wait(this.#treatment.key, this.#asked, this.#request);
        return this.#answerFrom(await this.#store.lookup(this.#treatment.key), false);
      }
    }
    const response =
      action === 'serve'
        ? await this.#serve(decision.entry, decision.stale ? 'stale' : 'hit', reason)
        : await this.#askOrigin(reason, decision.entry, action === 'revalidate' ? decision.conditions : []);
    // No response means that the entry proved useless, as when another process has just deleted it.
    return (
      response ??
      this.#answerFrom(
        stored.filter((entry) => entry !== decision.entry),
        false,
      )
    );
  }

  async #bypass(reason: Reason): Promise<CacheResponse> {
    const basis = await this.#basisOfUpdate();
    const guard = basis ? guardAgainstLostUpdate(this.#asked, basis) : [];
    const { wire, response } = await this.#send(guard);
    if (basis && guard.length > 0 && wire.status === 412) {
      // Kept, so that a blind second try is refused too, but stale, so that the next GET sees the change.
      await this.#store.update({ ...basis, expiryOverrideMs: this.#context.now() });
    }
    for (const url of invalidatedUrls(response)) {
      for (const entry of await this.#store.lookup(this.#treatment.keyOf(url)))
        await this.#store.remove(entry);
    }
    return { ...wire, outcome: { status: 'bypass', reason } };
  }

  /** The stored response that this request means to change, if it is one that guards against lost updates. */
  async #basisOfUpdate(): Promise<Entry | undefined> {
    const { method, ignoreEtag, optimisticConcurrencyMethods: methods, cacheMode } = this.#request;
    if (ignoreEtag || cacheMode === 'no-store' || !methods.some((name) => name.toUpperCase() === method))
      return undefined;
    const stored = await this.#store.lookup(this.#treatment.key);
    return newestFirst(stored).find((entry) => isSameUser(this.#asked, entry));
  }

  async #serve(entry: Entry, status: CacheStatus, reason: Reason): Promise<CacheResponse | undefined> {
    const body = this.#asked.method === 'HEAD' ? EMPTY_BODY : await this.#store.readBody(entry);
    if (body === undefined) return undefined;
    const headers =
      status === 'revalidated'
        ? entry.headers
        : headersForReuse(entry, this.#asked.scope, this.#context.now());
    const { statusText, httpVersion } = entry;
    return {
      status: entry.status,
      statusText,
      httpVersion,
      headers,
      body,
      outcome: { status, reason, entry },
    };
  }

  async #askOrigin(
    reason: Reason,
    entry: Entry | undefined,
    conditions: HeaderList,
  ): Promise<CacheResponse | undefined> {
    let received: Received;
    try {
      received = await this.#send(conditions);
    } catch (error) {
      const stale = this.#request.signal?.aborted
        ? undefined
        : ((await this.#standIn(entry, messageOf(error))) ?? (await this.#lastResort(error)));
      if (stale === undefined) throw error;
      return stale;
    }

    const { status, body } = received.wire;
    if (status === 304 && entry !== undefined && conditions.length > 0) return this.#renew(entry, received);
    const stale = isServerError(status) ? await this.#standIn(entry, `It answered ${status}.`) : undefined;
    if (stale === undefined) return this.#keep(received, entry, reason);
    discard(body);
    return stale;
  }

  async #send(conditions: HeaderList): Promise<Received> {
    const { next, now } = this.#context;
    const { method, url, headers: requestHeaders, identity, scope } = this.#asked;
    const requestTimeMs = now();
    const wire = await next({ ...this.#request, headers: [...this.#request.headers, ...conditions] });
    const { body: _, ...head } = wire;
    const times = { requestTimeMs, responseTimeMs: now(), expiryOverrideMs: null };
    return { wire, response: { ...head, ...times, method, url, requestHeaders, identity, scope } };
  }

  async #standIn(entry: Entry | undefined, cause: string): Promise<CacheResponse | undefined> {
    if (entry === undefined || !mayServeOnError(this.#asked, entry, this.#context.now())) return undefined;
    return this.#serve(entry, 'stale', { code: 'stale-if-error', cause });
  }

  async #lastResort(error: unknown): Promise<CacheResponse | undefined> {
    if (
      !isAggressive(this.#asked) ||
      this.#asked.mode !== 'default' ||
      !NETWORK_FAILURES.includes(codeOf(error) ?? '')
    )
      return undefined;
    const copy = selectAnyCopy(this.#asked, await this.#store.lookup(this.#treatment.key));
    return copy && this.#serve(copy, 'stale', { code: 'network-failed', cause: messageOf(error) });
  }

  async #renew(entry: Entry, { wire, response }: Received): Promise<CacheResponse | undefined> {
    await drain(wire.body);
    if (!confirms(response.headers, entry)) {
      await this.#store.remove(entry);
      return undefined;
    }
    const renewed = freshen(withAskedAge(this.#asked, entry), response);
    const served = await this.#serve(renewed, 'revalidated', { code: 'not-modified' });
    if (renewed.kept || decideStorage(renewed).action === 'store') await this.#store.update(renewed);
    else await this.#store.remove(entry);
    return served;
  }

  async #keep(
    { wire, response }: Received,
    replaced: Entry | undefined,
    reason: Reason,
  ): Promise<CacheResponse> {
    const storage = decideKeeping(this.#asked, response, replaced);
    const outcome: CacheOutcome = { status: 'miss', reason, storage: storage.reason };
    if (storage.action === 'drop' && replaced !== undefined) await this.#store.remove(replaced);
    if (storage.action !== 'store') return { ...wire, outcome };

    const entry = this.#newEntry({ ...response, kept: storage.kept });
    // Others go on waiting only for a response that they will be allowed to use.
    const endFlight = isFresh(freshnessOf(entry), this.#context.now()) ? this.#endFlight : undefined;
    if (endFlight) this.#endFlight = undefined;
    const body = record(wire.body, checkedWriter(this.#store.write(entry), entry, replaced !== undefined), {
      onStored: async (stored) => {
        outcome.entry = stored;
        endFlight?.();
        if (replaced !== undefined && replaced.variant !== entry.variant) await this.#store.remove(replaced);
      },
      onNotStored: (why) => {
        outcome.storage = why;
        endFlight?.();
      },
      onStalled: () => endFlight?.(),
    });
    return { ...wire, body, outcome };
  }

  #newEntry(response: CachedResponse): NewEntry {
    const { body } = this.#request;
    const headers = headersToStore(response.headers, response.scope);
    return {
      ...response,
      headers: response.kept ? withoutHeaders(headers, ['set-cookie']) : headers,
      requestBody:
        response.kept?.kind === 'post' && Buffer.isBuffer(body) ? body.toString('base64') : undefined,
      key: this.#treatment.key,
      variant: variantOf(response),
    };
  }
}

/** RFC 9111 §5.2.1.7. */
function gatewayTimeout(reason: Reason): CacheResponse {
  const head = { status: 504, statusText: 'Gateway Timeout', httpVersion: '1.1', headers: [] };
  return { ...head, body: EMPTY_BODY, outcome: { status: 'miss', reason } };
}
