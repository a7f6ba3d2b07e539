import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { codeOf, messageOf } from '../../../shared/errors.ts';
import type { HeaderList } from '../../../shared/headers.ts';
import { firstHeader, mediaType } from '../../../shared/headers.ts';
import { NETWORK_FAILURES } from '../../../shared/http-errors.ts';
import type { CacheStatus, Reason } from '../../../shared/reasons.ts';
import { stateReason } from '../../../shared/reasons.ts';
import { resolveReference } from '../../../shared/urls.ts';
import { clientHas, withConditions } from '../../policy/conditions.ts';
import type { Decision } from '../../policy/decide.ts';
import { bypassReason, decide } from '../../policy/decide.ts';
import {
  decideForcedStorage,
  dependsOnPage,
  isAggressive,
  targetOf,
  withAskedAge,
} from '../../policy/forced.ts';
import { freshnessOf, isFresh } from '../../policy/freshness.ts';
import type { ForcedLifetime, StoredResponse } from '../../policy/model.ts';
import { withoutOneOffHeaders } from '../../policy/replay.ts';
import { headersAfterValidation, headersForReuse } from '../../policy/reuse.ts';
import { isSameUser, newestFirst, selectAnyCopy } from '../../policy/selection.ts';
import { disconnectedForbiddenBy, mayServeOnError } from '../../policy/staleness.ts';
import { isRedirect, isServerError } from '../../policy/statuses.ts';
import { asResponseToGet, decideRenewal, headersToStore } from '../../policy/storability.ts';
import { guardAgainstLostUpdate, invalidatedUrls } from '../../policy/unsafe-methods.ts';
import { confirms, describes, freshen } from '../../policy/validation.ts';
import { variantOf } from '../../policy/variants.ts';
import type { Body, Entry, Lookup, NewEntry, Store } from '../../store/store.ts';
import { monotonicNow } from '../../store/store.ts';
import type { Awaitable } from '../../store/throttle-log.ts';
import { discard, drain, EMPTY_BODY, gather, readAll, toStream } from '../body.ts';
import type {
  CacheOutcome,
  NetworkResponse,
  PipelineRequest,
  ResponseWithOutcome,
  Send,
} from '../messages.ts';
import { withTimeSpent } from '../messages.ts';
import { FailSafeStore } from './fail-safe-store.ts';
import type { HeldRedirect } from './held-redirects.ts';
import { HeldRedirects, isKeptPage } from './held-redirects.ts';
import { cookieNote } from './identity.ts';
import type { InFlightRequest } from './in-flight.ts';
import { InFlightRequests } from './in-flight.ts';
import { OfflineMiss } from './offline-miss.ts';
import type { CachePlan, PlanOptions } from './plan.ts';
import { cacheKeyOf, planCaching } from './plan.ts';
import { fieldDigests, MAX_POST_BYTES } from './post-key.ts';
import { record } from './recording.ts';
import { notModified, responseFrom } from './serving.ts';
import type { Vet } from './vetting.ts';
import { MAX_VETTED_BYTES, vetNew, vetStored } from './vetting.ts';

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
  /** The redirects that led here, and that wait to hear whether a page is kept. */
  hops: HeldRedirect[];
}

/** The origin's response, and the same as the policy and the store see it. */
interface Received {
  response: NetworkResponse;
  candidate: StoredResponse;
  sentAt: number;
}

const MAX_HELD_REDIRECT_BYTES = 256 * 1024;
const MAX_CHECKED_HOPS = 20;

/** Gives `undefined` if the entry proved useless, as when another process has just deleted it. */
type Attempt = Promise<ResponseWithOutcome | undefined>;

/** Serves requests from the store, and stores responses from the network. The policy decides; this acts. */
export class CacheStage {
  readonly #options: CacheStageOptions;
  readonly #network: Send<NetworkResponse>;
  readonly #inFlight = new InFlightRequests();
  readonly #heldRedirects = new HeldRedirects();
  #sendingCount = 0;

  constructor(options: CacheStageOptions, network: Send<NetworkResponse>) {
    this.#options = options;
    this.#network = network;
  }

  readonly send: Send<ResponseWithOutcome> = async (given) => {
    // A kept POST is found by its body, which a stream does not show until it has been read.
    const upload = given.cache.cachePost && given.method === 'POST' ? given.body : undefined;
    const request =
      upload instanceof Readable ? { ...given, body: await gather(upload, MAX_POST_BYTES) } : given;
    const call = this.#begin(request, this.#heldRedirects.take(request.url.href));
    if (call.bypass && request.cache.mode === 'only-if-cached') return gatewayTimeout(ONLY_IF_CACHED);
    let response: ResponseWithOutcome | undefined;
    try {
      response = await (call.bypass ? this.#writeThrough(call, call.bypass) : this.#readThrough(call));
      const { status, entry } = response.outcome;
      this.#options.store.recordUse(status, status === 'miss' ? undefined : entry, this.#options.now());
      return response;
    } finally {
      // After a challenge the same URL is asked for again.
      if (response?.status === 401) this.#heldRedirects.hold(request.url.href, call.hops);
      else if (call.hops.length > 0 && !response?.outcome.settled)
        await this.#heldRedirects.advance(call.hops, response?.outcome.entry);
    }
  };

  /** The entry that would answer `request` without the origin. Looking counts as no use. */
  async peek(request: PipelineRequest): Promise<Entry | undefined> {
    const call = this.#begin(request);
    const decision = decide(call.asked, await storedFor(call), this.#options.now());
    return decision.action === 'serve' && !call.bypass ? decision.entry : undefined;
  }

  /** Gives the revalidations that run in the background a moment to end. */
  close(): Promise<void> {
    this.#heldRedirects.close();
    return this.#inFlight.settleBackground();
  }

  plan(request: PipelineRequest): CachePlan {
    return planCaching(request, this.#options);
  }

  #begin(request: PipelineRequest, hops: HeldRedirect[] = []): Call {
    const store = new FailSafeStore(this.#options.store, request.note);
    const { key, formerKey, badText, asked, bypass } = this.plan(request);
    return { key, formerKey, badText, asked, bypass, request, store, hops, inFlight: undefined };
  }

  /** Answers a request that the cache may answer (RFC 9111 §4). */
  async #readThrough(call: Call): Promise<ResponseWithOutcome> {
    const { asked } = call;
    let stored = await storedFor(call);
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
            stored = await storedFor(call);
            continue;
          }
          leading = inFlight;
        }

        const { entry, reason } = decision;
        const note =
          reason.code === 'other-credentials' || reason.code === 'vary-mismatch'
            ? cookieNote(asked, stored)
            : undefined;
        if (note !== undefined && (reason.code !== 'vary-mismatch' || reason.header === 'cookie'))
          call.request.note(note);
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

  async #serve(call: Call, entry: Entry, status: CacheStatus, reason: Reason): Attempt {
    const { store, asked, request } = call;
    const { scope, now } = this.#options;
    if (status === 'hit' && !asked.offline && dependsOnPage(entry) && !(await this.#leadsToPage(call, entry)))
      return undefined;
    const vet = !entry.isEdited && entry.size <= MAX_VETTED_BYTES && vetStored(request, call, entry);
    if (vet && !(await passes(vet, await store.readBody(entry)))) return undefined;
    const headers =
      status === 'revalidated' ? headersAfterValidation(entry, scope) : headersForReuse(entry, scope, now());
    const response = await responseFrom(store, entry, headers, asked);
    return response && { ...response, outcome: { status, reason, entry } };
  }

  async #leadsToPage({ store }: Call, redirect: Entry): Promise<boolean> {
    let hop: Entry | undefined = redirect;
    for (let count = 0; hop !== undefined && count < MAX_CHECKED_HOPS; count++) {
      const target: string | undefined = targetOf(hop)?.href;
      if (target === undefined) break;
      const key = cacheKeyOf(target, this.#options);
      const stored = await storedFor({ store, key, formerKey: key === target ? undefined : target });
      if (stored.some(isKeptPage)) return true;
      hop = stored.find(({ status }) => isRedirect(status));
    }
    return false;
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
      if (stale === undefined) throw offlineMissOr(error, call, reason);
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
    const sentAt = monotonicNow();
    this.#sendingCount++;
    try {
      const response = await this.#network(
        requestHeaders === request.headers ? request : { ...request, headers: requestHeaders },
      );
      const { status, statusText, httpVersion, headers } = response;
      const { method, url, identity, cookies, scope } = asked;
      const candidate: StoredResponse = {
        method,
        url,
        requestHeaders: asked.headers,
        identity,
        cookies,
        scope,
        status,
        statusText,
        httpVersion,
        headers,
        requestTimeMs,
        responseTimeMs: this.#options.now(),
        expiryOverrideMs: null,
      };
      return { response, candidate, sentAt };
    } finally {
      this.#sendingCount--;
    }
  }

  /** Passes on the origin's response, and stores it in place of `replaced` if the policy allows. */
  async #store(
    call: Call,
    received: Received,
    replaced: Entry | undefined,
    reason: Reason,
  ): Promise<ResponseWithOutcome> {
    const { request, asked, key, store, inFlight, hops } = call;
    const { response, candidate, sentAt } = received;
    const storage = decideForcedStorage(asked, candidate, replaced);
    const outcome: CacheOutcome = { status: 'miss', reason, storage: storage.reason, lookup: lookupOf(call) };
    if (storage.action === 'drop' && replaced !== undefined)
      await store.remove(replaced, this.#options.now());
    if (storage.action !== 'store') return { ...response, outcome };

    const entry = newEntry(key, candidate, storage.forced, request.body);
    const writeOptions = { sentAt, replaces: replaced, hasCompany: () => this.#sendingCount > 0 };
    // Others go on waiting only for a response that they will be allowed to use.
    const isWorthWaiting =
      !storage.awaitsPage && !isEventStream(entry) && isFresh(freshnessOf(entry), this.#options.now());
    const release = isWorthWaiting ? inFlight?.hold() : undefined;
    let settle = (): void => {};
    const settled = new Promise<void>((resolve) => {
      settle = resolve;
    });
    const save = (body: Body): Promise<Body> =>
      record(body, () => this.#options.store.write(entry, writeOptions), {
        isDoubtful: response.isDoubtful,
        vet: vetNew(request, call, entry, replaced),
        onStored: async (stored) => {
          Object.assign(outcome, { entry: stored, storage: storage.reason });
          if (hops.length > 0) await this.#heldRedirects.advance(hops.splice(0), stored);
          settle();
          release?.();
        },
        onNotStored(why) {
          outcome.storage = why;
          if (why.code === 'store-failed' || why.code === 'bad-page') request.note(stateReason(why).text);
          for (const hop of hops.splice(0)) hop.drop();
          settle();
          release?.();
        },
        onStalled: () => release?.(),
      });
    if (!storage.awaitsPage)
      return { ...response, outcome: Object.assign(outcome, { settled }), body: await save(response.body) };

    outcome.storage = { code: 'awaits-page' };
    const body = Buffer.isBuffer(response.body)
      ? response.body
      : await gather(response.body, MAX_HELD_REDIRECT_BYTES);
    const target = resolveReference(firstHeader(response.headers, 'location'), request.url.href);
    if (target !== undefined && Buffer.isBuffer(body)) {
      const held = { store: async () => void (await save(body)), drop: settle };
      this.#heldRedirects.hold(target.href, [...hops.splice(0), held]);
      if (request.redirects.follow) outcome.settled = settled;
    }
    return { ...response, body, outcome };
  }

  /** Answers from `entry`, which a 304 has renewed (RFC 9111 §4.3.4). */
  async #renew(call: Call, entry: Entry, { candidate, sentAt }: Received): Attempt {
    const renewed = freshen(withAskedAge(call.asked, entry), candidate);
    const served = await this.#serve(call, renewed, 'revalidated', { code: 'not-modified' });
    await saveRenewed(call, renewed, sentAt);
    return served;
  }

  /** Passes on the 200 to a HEAD, which renews `entry` or shows it to be outdated (RFC 9111 §4.3.5). */
  async #renewByHead(
    call: Call,
    entry: Entry,
    { response, candidate, sentAt }: Received,
    reason: Reason,
  ): Attempt {
    if (!describes(candidate.headers, entry)) {
      // A kept page gives way only to a better one.
      if (!entry.forced) await call.store.remove(entry, this.#options.now());
      return { ...response, outcome: { status: 'miss', reason } };
    }
    const renewed = freshen(entry, candidate);
    await saveRenewed(call, renewed, sentAt);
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
    const { asked } = call;
    const cause = messageOf(error);
    const allowed = await this.#staleIfError(call, entry, cause);
    if (allowed || asked.mode !== 'default' || !NETWORK_FAILURES.includes(codeOf(error) ?? ''))
      return allowed;
    const copy = isAggressive(asked) ? selectAnyCopy(asked, await storedFor(call)) : undefined;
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
    const { response, candidate } = await this.#fetch(call, [...request.headers, ...guard]).catch(
      (error: unknown) => {
        throw offlineMissOr(error, call, reason);
      },
    );
    if (basis && guard.length > 0 && response.status === 412) {
      // It stays, so that a blind second try is refused too, but stale, so that the next GET sees the change.
      const atMs = this.#options.now();
      if (!basis.isEdited)
        await store.update({
          ...basis,
          expiryOverrideMs: atMs,
          expiredBy: { cause: 'if-match-refused', atMs },
        });
    }
    const outdated = invalidatedUrls({ ...candidate, url: request.url.href });
    // Format 1 kept a secret in a key as it was.
    for (const key of new Set(outdated.flatMap((url) => [cacheKeyOf(url, this.#options), url]))) {
      await store.invalidate(key, this.#options.now());
      this.#inFlight.abandon(key);
    }
    const mayAnswerGet = reason.code === 'method' && !bypassReason({ ...asked, method: 'GET' });
    const reusable = mayAnswerGet ? asResponseToGet(candidate) : undefined;
    if (reusable !== undefined)
      return this.#store(call, { response, candidate: reusable, sentAt: monotonicNow() }, undefined, reason);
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

function lookupOf({ key, asked, request: { body } }: Call): Lookup {
  return { key, asked, fields: asked.forced?.post && Buffer.isBuffer(body) ? fieldDigests(body) : undefined };
}

function offlineMissOr(error: unknown, call: Call, reason: Reason): unknown {
  return codeOf(error) === 'OFFLINE' ? new OfflineMiss(messageOf(error), reason, lookupOf(call)) : error;
}

/** It may never end. */
function isEventStream({ headers }: StoredResponse): boolean {
  return mediaType(firstHeader(headers, 'content-type')) === 'text/event-stream';
}

/** The entries under the request's key, and under the one that an earlier release gave it. */
function storedFor({
  store,
  key,
  formerKey,
}: Pick<Call, 'store' | 'key' | 'formerKey'>): Awaitable<readonly Entry[]> {
  if (formerKey === undefined) return store.lookup(key);
  return Promise.all([store.lookup(key), store.lookup(formerKey)]).then((found) => found.flat());
}

async function passes(vet: Vet, body: Body | undefined): Promise<boolean> {
  try {
    return body !== undefined && (await vet(await readAll(body))) === undefined;
  } catch {
    // The response that takes its place meets the same checks, and their failure is told then.
    return false;
  }
}

function newEntry(
  key: string,
  response: StoredResponse,
  forced: ForcedLifetime | undefined,
  sent: Body | undefined,
): NewEntry {
  const requestBody = forced?.kind === 'post' && Buffer.isBuffer(sent) ? sent.toString('base64') : undefined;
  const variant = variantOf(forced ? { ...response, forced } : response);
  return {
    ...response,
    headers: headersToStore(response.headers, response.scope, forced),
    forced,
    requestBody,
    key,
    variant,
  };
}

/** The new headers may no longer allow storing. */
async function saveRenewed({ store, asked }: Call, renewed: Entry, sentAt: number): Promise<void> {
  const action = decideRenewal(asked, renewed);
  if (action === 'store') await store.update(renewed, sentAt);
  else if (action === 'drop') await store.remove(renewed, renewed.responseTimeMs);
}

/** The stored response that a request means to change, if it is one that guards against lost updates. */
async function basisOfUpdate(call: Call): Promise<Entry | undefined> {
  const { request, asked } = call;
  const { ignoreEtag, optimisticConcurrencyMethods: methods, mode } = request.cache;
  if (ignoreEtag || mode === 'no-store' || !methods.some((name) => name.toUpperCase() === request.method))
    return undefined;
  return newestFirst(await storedFor(call)).find((entry) => isSameUser(asked, entry));
}
