import type { HeaderList } from '../../../shared/headers.ts';
import type { CacheStatus, Reason } from '../../../shared/reasons.ts';
import type { CachedResponse, CacheRequest, Scope } from '../../policy/model.ts';
import { headersAfterValidation, headersForReuse } from '../../policy/reuse.ts';
import type { Awaitable, Entry, Store } from '../../store/store.ts';
import type { PipelineRequest } from '../request.ts';
import type { CacheResponse, Send, WireResponse } from '../response.ts';
import type { Background } from './background.ts';
import { toCacheRequest } from './cache-request.ts';
import type { Flights } from './flights.ts';
import { ForgivingStore } from './forgiving-store.ts';
import { responseFrom } from './serving.ts';
import { type CachingOptions, type Treatment, treatmentOf } from './treatment.ts';

export interface CacheContext {
  store: Store;
  scope: Scope;
  now: () => number;
  caching: CachingOptions;
  /** Serve stale when the origin cannot be reached, unless a directive forbids it, and then answer 504. */
  staleWhenUnreachable: boolean;
  flights: Flights;
  background: Background;
  connectionIdentity: (url: URL) => string | undefined;
  next: Send<WireResponse>;
}

/** An origin's response, and the same as the policy sees it. */
export interface Received {
  wire: WireResponse;
  response: CachedResponse;
}

/** One request in the cache stage, with the two places that can answer it: the store and the origin. */
export class Exchange {
  readonly context: CacheContext;
  readonly request: PipelineRequest;
  readonly store: ForgivingStore;
  readonly treatment: Treatment;
  readonly asked: CacheRequest;
  /** Lets the identical requests that wait for this one go on. Whoever takes it must call it. */
  endFlight: (() => void) | undefined;

  constructor(context: CacheContext, request: PipelineRequest) {
    this.context = context;
    this.request = request;
    this.store = new ForgivingStore(context.store, request.note);
    this.treatment = treatmentOf(request, context.caching);
    this.asked = toCacheRequest(
      request,
      context.scope,
      context.connectionIdentity(request.url),
      this.treatment,
    );
  }

  stored(): Awaitable<readonly Entry[]> {
    return this.store.lookup(this.treatment.key);
  }

  /** Gives `undefined` if the entry has gone since it was looked up. */
  async serve(entry: Entry, status: CacheStatus, reason: Reason): Promise<CacheResponse | undefined> {
    const { scope, now } = this.context;
    const headers =
      status === 'revalidated' ? headersAfterValidation(entry, scope) : headersForReuse(entry, scope, now());
    const response = await responseFrom(this.store, entry, headers, this.asked);
    return response && { ...response, outcome: { status, reason, entry } };
  }

  async send(headers: HeaderList = this.request.headers): Promise<Received> {
    const { next, now } = this.context;
    const { method, url, headers: requestHeaders, identity, scope } = this.asked;
    const requestTimeMs = now();
    const wire = await next({ ...this.request, headers });
    const { body: _, ...head } = wire;
    const times = { requestTimeMs, responseTimeMs: now(), expiryOverrideMs: null };
    return { wire, response: { ...head, ...times, method, url, requestHeaders, identity, scope } };
  }
}
