import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { codeOf, messageOf } from '../../../shared/errors.ts';
import type { HeaderList } from '../../../shared/headers.ts';
import { NETWORK_FAILURES } from '../../../shared/http-errors.ts';
import type { CacheStatus, Reason } from '../../../shared/reasons.ts';
import { stateReason } from '../../../shared/reasons.ts';
import { clientHas, withConditions } from '../../policy/conditions.ts';
import type { Decision } from '../../policy/decide.ts';
import { bypassReason, decide } from '../../policy/decide.ts';
import { decideForcedStorage, isAggressive, withAskedAge } from '../../policy/forced.ts';
import { freshnessOf, isFresh } from '../../policy/freshness.ts';
import type { StoredResponse } from '../../policy/model.ts';
import { withoutOneOffHeaders } from '../../policy/replay.ts';
import { headersAfterValidation, headersForReuse } from '../../policy/reuse.ts';
import { isSameUser, newestFirst, selectAnyCopy } from '../../policy/selection.ts';
import { disconnectedForbiddenBy, mayServeOnError } from '../../policy/staleness.ts';
import { isServerError } from '../../policy/statuses.ts';
import { asResponseToGet, decideRenewal, headersToStore } from '../../policy/storability.ts';
import { guardAgainstLostUpdate, invalidatedUrls } from '../../policy/unsafe-methods.ts';
import { confirms, describes, freshen } from '../../policy/validation.ts';
import { variantOf } from '../../policy/variants.ts';
import type { Body, Entry, EntryWriter, NewEntry, Store } from '../../store/store.ts';
import { discard, drain, EMPTY_BODY, toStream } from '../body.ts';
import type {
  CacheOutcome,
  NetworkResponse,
  PipelineRequest,
  ResponseWithOutcome,
  Send,
} from '../messages.ts';
import { withTimeSpent } from '../messages.ts';
import { FailSafeStore } from './fail-safe-store.ts';
import type { InFlightRequest } from './in-flight.ts';
import { InFlightRequests } from './in-flight.ts';
import type { CachePlan, PlanOptions } from './plan.ts';
import { cacheKeyOf, planCaching } from './plan.ts';
import { checkedWriter, record } from './recording.ts';
import { notModified, responseFrom } from './serving.ts';

interface CacheStageOptions extends PlanOptions {
  store: Store;
  now: () => number;
  /** Serve stale when the origin cannot be reached, unless a directive forbids it, and then answer 504. */
  staleWhenUnreachable?: boolean;
}

/** One request on its way through the stage. */
interface Call extends CachePlan {
  request: PipelineRequest;
  store: FailSafeStore;
  /** Set if identical requests wait for this one. */
  inFlight?: InFlightRequest;
}

/** The origin's response, and the same as the policy and the store see it. */
interface Received {
  response: NetworkResponse;
  candidate: StoredResponse;
}

/** Gives `undefined` if the entry proved useless, as when another process has just deleted it. */
type Attempt = Promise<ResponseWithOutcome | undefined>;

/** Serves requests from the store, and stores responses from the network. The policy decides; this acts. */
export class CacheStage {
  readonly #options: CacheStageOptions;
  readonly #network: Send<NetworkResponse>;
  readonly #inFlight = new InFlightRequests();

  constructor(options: CacheStageOptions, network: Send<NetworkResponse>) {
    this.#options = options;
    this.#network = network;
  }

  readonly send: Send<ResponseWithOutcome> = async (request) => {
    const call = this.#begin(request);
    if (call.bypass && request.cache.mode === 'only-if-cached') return gatewayTimeout(ONLY_IF_CACHED);
    const response = await (call.bypass ? this.#writeThrough(call, call.bypass) : this.#readThrough(call));
    const { status, entry } = response.outcome;
    this.#options.store.recordUse(status, status === 'miss' ? undefined : entry, this.#options.now());
    return response;
  };

  /** The entry that would answer `request` without the origin. Looking counts as no use. */
  async peek(request: PipelineRequest): Promise<Entry | undefined> {
    const { asked, key, store, bypass } = this.#begin(request);
    const decision = decide(asked, await store.lookup(key), this.#options.now());
    return decision.action === 'serve' && !bypass ? decision.entry : undefined;
  }

  /** Gives the revalidations that run in the background a moment to end. */
  close(): Promise<void> {
    return this.#inFlight.settleBackground();
  }

  #begin(request: PipelineRequest): Call {
    const store = new FailSafeStore(this.#options.store, request.note);
    return { ...planCaching(request, this.#options), request, store };
  }

  /** Answers a request that the cache may answer (RFC 9111 §4). */
  async #readThrough(call: Call): Promise<ResponseWithOutcome> {
    const { asked, key, store } = call;
    let stored = await store.lookup(key);
    let mayWait = asked.mode === 'default';
    let leading: InFlightRequest | undefined;
    try {
      for (; ; mayWait = false) {
        const decision = decide(asked, stored, this.#options.now());
        if (decision.action === 'refuse') return gatewayTimeout(decision.reason);

        if (decision.action !== 'serve' && mayWait) {
          const { inFlight, isLeader } = this.#inFlight.join(call);
          if (!isLeader) {
            // What the identical request brings is judged like any stored response.
            call.request = withTimeSpent(call.request, await inFlight.wait(call.request));
            stored = await store.lookup(key);
            continue;
          }
          leading = inFlight;
        }

        const { entry, reason } = decision;
        const response = await (decision.action === 'serve'
          ? this.#serve(call, decision.entry, decision.stale ? 'stale' : 'hit', reason)
          : this.#forward({ ...call, inFlight: leading }, decision));
        if (response !== undefined) {
          if (decision.action !== 'serve') response.outcome.forwarded = reason;
          else if (reason.code === 'stale-while-revalidate') this.#revalidateLater(call, decision.entry);
          return response;
        }
        stored = stored.filter((other) => other !== entry);
      }
    } finally {
      leading?.finish();
    }
  }

  async #serve({ store, asked }: Call, entry: Entry, status: CacheStatus, reason: Reason): Attempt {
    const { scope, now } = this.#options;
    const headers =
      status === 'revalidated' ? headersAfterValidation(entry, scope) : headersForReuse(entry, scope, now());
    const response = await responseFrom(store, entry, headers, asked);
    return response && { ...response, outcome: { status, reason, entry } };
  }

  /** Asks the origin, with the entry's validators if it has any. */
  async #forward(
    call: Call,
    decision: Extract<Decision<Entry>, { action: 'revalidate' | 'fetch' }>,
  ): Attempt {
    const { entry, reason } = decision;
    const conditions = decision.action === 'revalidate' ? decision.conditions : [];
    let received: Received;
    try {
      received = await this.#fetch(call, withConditions(call.request.headers, conditions));
    } catch (error) {
      const stale = call.request.signal?.aborted ? undefined : await this.#staleFallback(call, entry, error);
      if (stale === undefined) throw error;
      return stale;
    }

    const { status, body } = received.response;
    if (status === 304 && decision.action === 'revalidate') {
      await drain(body);
      const isConfirmed = call.asked.ignoreEtag || confirms(received.response.headers, decision.entry);
      if (isConfirmed) return this.#renew(call, decision.entry, received);
      return this.#forward(call, { action: 'fetch', entry, reason: { code: 'other-version' } });
    }
    if (status === 200 && entry?.status === 200 && call.asked.method === 'HEAD')
      return this.#renewByHead(call, entry, received, reason);
    const stale = isServerError(status) && (await this.#staleIfError(call, entry, `It answered ${status}.`));
    if (stale) {
      discard(body);
      return stale;
    }
    const response = await this.#store(call, received, entry, reason);
    // The caller's conditions gave way to the cache's, so the origin has not judged them.
    if (conditions.length === 0 || !clientHas(call.asked.headers, received.candidate)) return response;
    await drain(response.body);
    return { ...notModified(response), outcome: response.outcome };
  }

  async #fetch({ request, asked }: Call, requestHeaders: HeaderList): Promise<Received> {
    const requestTimeMs = this.#options.now();
    const response = await this.#network({ ...request, headers: requestHeaders });
    const { body: _, isDoubtful: __, ...head } = response;
    const { method, url, identity, scope } = asked;
    const times = { requestTimeMs, responseTimeMs: this.#options.now(), expiryOverrideMs: null };
    const candidate = { ...head, ...times, method, url, requestHeaders: asked.headers, identity, scope };
    return { response, candidate };
  }

  /** Passes on the origin's response, and stores it in place of `replaced` if the policy allows. */
  async #store(
    { request, asked, key, store, inFlight }: Call,
    { response, candidate }: Received,
    replaced: Entry | undefined,
    reason: Reason,
  ): Promise<ResponseWithOutcome> {
    const storage = decideForcedStorage(asked, candidate, replaced);
    const outcome: CacheOutcome = { status: 'miss', reason, storage: storage.reason };
    if (storage.action === 'drop' && replaced !== undefined) await store.remove(replaced);
    if (storage.action !== 'store') return { ...response, outcome };

    const entry = newEntry(key, { ...candidate, forced: storage.forced }, request.body);
    // Others go on waiting only for a response that they will be allowed to use.
    const release = isFresh(freshnessOf(entry), this.#options.now()) ? inFlight?.hold() : undefined;
    let settle = (): void => {};
    outcome.settled = new Promise((resolve) => {
      settle = resolve;
    });
    const openWriter = (): EntryWriter =>
      checkedWriter(this.#options.store.write(entry), entry, replaced !== undefined);
    const body = await record(response.body, openWriter, {
      veto: () => (response.isDoubtful?.() ? { code: 'doubtful' } : undefined),
      async onStored(stored) {
        outcome.entry = stored;
        settle();
        release?.();
        if (replaced !== undefined && replaced.variant !== entry.variant) await store.remove(replaced);
      },
      onNotStored(why) {
        outcome.storage = why;
        if (why.code === 'store-failed') request.note(stateReason(why).text);
        settle();
        release?.();
      },
      onStalled: () => release?.(),
    });
    return { ...response, body, outcome };
  }

  /** Answers from `entry`, which a 304 has renewed (RFC 9111 §4.3.4). */
  async #renew(call: Call, entry: Entry, { candidate }: Received): Attempt {
    const renewed = freshen(withAskedAge(call.asked, entry), candidate);
    const served = await this.#serve(call, renewed, 'revalidated', { code: 'not-modified' });
    await saveRenewed(call, renewed, served?.body);
    return served;
  }

  /** Passes on the 200 to a HEAD, which renews `entry` or shows it to be outdated (RFC 9111 §4.3.5). */
  async #renewByHead(call: Call, entry: Entry, { response, candidate }: Received, reason: Reason): Attempt {
    if (!describes(candidate.headers, entry)) {
      await call.store.remove(entry);
      return { ...response, outcome: { status: 'miss', reason } };
    }
    const renewed = freshen(entry, candidate);
    await saveRenewed(call, renewed);
    const headers = headersAfterValidation(renewed, this.#options.scope);
    return { ...response, headers, outcome: { status: 'miss', reason, storage: { code: 'head-update' } } };
  }

  /** RFC 5861 §3. */
  #revalidateLater({ request }: Call, entry: Entry): void {
    this.#inFlight.revalidateInBackground(entry, async () => {
      const detached: PipelineRequest = {
        ...request,
        method: entry.method,
        headers: withoutOneOffHeaders(request.headers, entry),
        signal: undefined,
        cache: { ...request.cache, mode: 'no-cache' },
        network: { ...request.network, spentMs: 0, onInterim: undefined },
      };
      await finished(toStream((await this.#readThrough(this.#begin(detached))).body).resume());
    });
  }

  /** RFC 5861 §4. */
  async #staleIfError(call: Call, entry: Entry | undefined, cause: string): Attempt {
    const isAllowed = entry !== undefined && mayServeOnError(call.asked, entry, this.#options.now());
    return isAllowed ? this.#serve(call, entry, 'stale', { code: 'stale-if-error', cause }) : undefined;
  }

  /** The stored response that may answer when the origin gave none at all. */
  async #staleFallback(call: Call, entry: Entry | undefined, error: unknown): Attempt {
    const { asked, key, store } = call;
    const cause = messageOf(error);
    const allowed = await this.#staleIfError(call, entry, cause);
    if (allowed || asked.mode !== 'default' || !NETWORK_FAILURES.includes(codeOf(error) ?? ''))
      return allowed;
    const copy = isAggressive(asked) ? selectAnyCopy(asked, await store.lookup(key)) : undefined;
    if (copy !== undefined) return this.#serve(call, copy, 'stale', { code: 'network-failed', cause });
    if (entry === undefined || !this.#options.staleWhenUnreachable) return undefined;
    const directive = disconnectedForbiddenBy(asked, entry);
    if (directive !== undefined) return gatewayTimeout({ code: 'stale-forbidden', directive, cause });
    return this.#serve(call, entry, 'stale', { code: 'disconnected', cause });
  }

  /** Sends a request that the cache may not answer, and removes what it has outdated (RFC 9111 §4.4). */
  async #writeThrough(call: Call, reason: Reason): Promise<ResponseWithOutcome> {
    const { request, asked, store } = call;
    const basis = await basisOfUpdate(call);
    const guard = basis ? guardAgainstLostUpdate(asked, basis) : [];
    const { response, candidate } = await this.#fetch(call, [...request.headers, ...guard]);
    if (basis && guard.length > 0 && response.status === 412) {
      // It stays, so that a blind second try is refused too, but stale, so that the next GET sees the change.
      await store.update({ ...basis, expiryOverrideMs: this.#options.now() });
    }
    for (const url of invalidatedUrls(candidate)) {
      for (const entry of await store.lookup(cacheKeyOf(url, this.#options))) await store.remove(entry);
    }
    const mayAnswerGet = reason.code === 'method' && !bypassReason({ ...asked, method: 'GET' });
    const reusable = mayAnswerGet ? asResponseToGet(candidate) : undefined;
    if (reusable !== undefined)
      return this.#store(call, { response, candidate: reusable }, undefined, reason);
    return { ...response, outcome: { status: 'bypass', reason } };
  }
}

/** Takes the stage's place in a client that has no store. */
export function noCacheStage(network: Send<NetworkResponse>): Send<ResponseWithOutcome> {
  return async (request) =>
    request.cache.mode === 'only-if-cached'
      ? gatewayTimeout(ONLY_IF_CACHED)
      : {
          ...(await network(request)),
          outcome: { status: 'bypass', reason: { code: 'no-cache-configured' } },
        };
}

const ONLY_IF_CACHED: Reason = { code: 'only-if-cached' };

/** RFC 9111 §5.2.1.7, §5.2.2.2. */
function gatewayTimeout(reason: Reason): ResponseWithOutcome {
  const head = { status: 504, statusText: 'Gateway Timeout', httpVersion: '1.1', headers: [] };
  return { ...head, body: EMPTY_BODY, outcome: { status: 'miss', reason } };
}

function newEntry(key: string, response: StoredResponse, sent: Body | undefined): NewEntry {
  const { headers, scope, forced } = response;
  return {
    ...response,
    headers: headersToStore(headers, scope, forced),
    requestBody: forced?.kind === 'post' && Buffer.isBuffer(sent) ? sent.toString('base64') : undefined,
    key,
    variant: variantOf(response),
  };
}

/** The new headers may no longer allow storing. `serving` is the body on its way to the caller. */
async function saveRenewed({ store, asked }: Call, renewed: Entry, serving?: Body): Promise<void> {
  const action = decideRenewal(asked, renewed);
  if (action === 'store') await store.update(renewed);
  if (action !== 'drop') return;
  // A stream reads from the entry until it ends.
  if (serving instanceof Readable) serving.once('close', () => store.remove(renewed));
  else await store.remove(renewed);
}

/** The stored response that a request means to change, if it is one that guards against lost updates. */
async function basisOfUpdate({ request, asked, key, store }: Call): Promise<Entry | undefined> {
  const { ignoreEtag, optimisticConcurrencyMethods: methods, mode } = request.cache;
  if (ignoreEtag || mode === 'no-store' || !methods.some((name) => name.toUpperCase() === request.method))
    return undefined;
  return newestFirst(await store.lookup(key)).find((entry) => isSameUser(asked, entry));
}
