import type { IncomingMessage, ServerResponse } from 'node:http';
import type { HeaderList } from '../../../shared/headers.ts';
import { flatten, withoutControls } from '../../../shared/headers.ts';
import type { Reason } from '../../../shared/reasons.ts';
import type { PipelineRequest, PipelineResponse } from '../../client/messages.ts';
import { fetchTimeOf } from '../../client/traffic.ts';
import { decide } from '../../policy/decide.ts';
import { ageMs, freshnessOf } from '../../policy/freshness.ts';
import type { CacheRequest } from '../../policy/model.ts';
import { headersForReuse } from '../../policy/reuse.ts';
import type { HeldEntries } from '../../store/sqlite/hot.ts';
import type { SqliteStore } from '../../store/sqlite/store.ts';
import type { Entry } from '../../store/store.ts';
import type { ProxyContext } from './context.ts';
import { clientHeaders } from './heads.ts';

/** Of the heads of all remembered requests, each counted with what its prepared response takes. */
const MAX_BYTES = 16_000_000;
const OVERHEAD_BYTES = 1500;

/** A request that was a plain hit, and all that was worked out to answer it. */
interface Hit {
  key: string;
  asked: CacheRequest;
  entry: Entry;
  url: string;
  requestHeaders: HeaderList;
  /** The response's headers, which hold until its Age or its ttl moves on by a second. */
  head: { age: number; ttl: number; lines: string[] } | undefined;
}

/**
 * Answers a request that is byte for byte one that was a hit, without checking, parsing and planning it again.
 * The store and the policy are still asked, and anything but the same answer is left to the pipeline.
 */
export class RepeatedHits {
  readonly #context: ProxyContext;
  readonly #store: SqliteStore;
  readonly #hits = new Map<string, Hit>();
  #bytes = 0;
  #waiting: { hit: Hit; response: ServerResponse; inFull: () => void }[] = [];
  #settingsRevision: unknown;

  constructor(context: ProxyContext, store: SqliteStore) {
    this.#context = context;
    this.#store = store;
  }

  remember(
    incoming: IncomingMessage,
    request: PipelineRequest,
    { status, body, outcome }: PipelineResponse,
  ): void {
    const { entry, reason } = outcome;
    const isPlainHit = reason.code === 'fresh' && status === 200 && Buffer.isBuffer(body);
    if (!isPlainHit || entry === undefined || request.method !== 'GET' || request.body !== undefined) return;
    // The request was planned by settings that have changed since.
    if (!this.#followSettings()) return;
    const plan = this.#context.pipeline.plan(request);
    if (plan === undefined || plan.formerKey !== undefined) return;

    const id = this.#idOf(incoming);
    if (!this.#hits.has(id)) this.#bytes += id.length + OVERHEAD_BYTES;
    if (this.#bytes > MAX_BYTES) this.#forgetAll();
    else
      this.#hits.set(id, {
        key: plan.key,
        asked: plan.asked,
        entry,
        url: request.url.href,
        requestHeaders: request.headers,
        head: undefined,
      });
  }

  /** Answers at the end of this turn of the event loop, or has `inFull` do so. */
  answer(incoming: IncomingMessage, response: ServerResponse, inFull: () => void): void {
    const hit = this.#followSettings() ? this.#hits.get(this.#idOf(incoming)) : undefined;
    if (hit === undefined) inFull();
    else if (this.#waiting.push({ hit, response, inFull }) === 1) setImmediate(() => this.#answerWaiting());
  }

  /** All of them have arrived by now, so one look for other processes' changes serves them all. */
  #answerWaiting(): void {
    const waiting = this.#waiting.filter(({ response }) => !response.req.socket.destroyed);
    this.#waiting = [];
    if (waiting.length === 0) return;
    const held = this.#store.inMemory();
    for (const { hit, response, inFull } of waiting)
      if (!held || !this.#repeat(hit, response, held)) inFull();
  }

  /** Whether the hit still holds, and has been sent. */
  #repeat(hit: Hit, response: ServerResponse, held: HeldEntries): boolean {
    const startMs = performance.now();
    const atMs = this.#context.now();
    const { key, asked, entry, url } = hit;
    const decision = decide(asked, held.entries(key), atMs);
    const body =
      decision.reason.code === 'fresh' &&
      decision.action === 'serve' &&
      decision.entry === entry &&
      held.body(entry);
    if (!body) return false;
    response.writeHead(200, withoutControls(entry.statusText), this.#headers(hit, body, atMs)).end(body);
    this.#store.recordUse('hit', entry, atMs);
    this.#context.log({
      atMs,
      via: 'proxy',
      method: 'GET',
      url,
      status: 200,
      result: 'hit',
      reason: FRESH,
      ms: performance.now() - startMs,
      entryId: entry.id,
      bytes: entry.size,
      savedMs: fetchTimeOf(entry),
      headers: { request: hit.requestHeaders, response: entry.headers },
    });
    return true;
  }

  #headers(hit: Hit, body: Buffer, nowMs: number): string[] {
    const { entry } = hit;
    const { scope } = this.#context;
    const freshness = freshnessOf(entry, scope);
    const age = Math.floor(ageMs(freshness, nowMs) / 1000);
    const ttl = Math.floor((freshness.expiresAtMs - nowMs) / 1000);
    if (hit.head?.age !== age || hit.head.ttl !== ttl) {
      const { status, statusText, httpVersion } = entry;
      const headers = headersForReuse(entry, scope, nowMs);
      const outcome = { status: 'hit', reason: FRESH, entry } as const;
      const response = { status, statusText, httpVersion, headers, body, outcome };
      hit.head = { age, ttl, lines: flatten(clientHeaders(response, true, this.#context)) };
    }
    return hit.head.lines;
  }

  /** Whether the settings are those by which the remembered requests were planned. */
  #followSettings(): boolean {
    const revision = this.#context.settings.revision();
    if (revision === this.#settingsRevision) return true;
    this.#settingsRevision = revision;
    this.#forgetAll();
    return false;
  }

  #idOf({ socket, method, url, httpVersion, rawHeaders }: IncomingMessage): string {
    return `${this.#context.tunnels.get(socket)?.origin} ${method} ${url} ${httpVersion}\n${rawHeaders.join('\n')}`;
  }

  #forgetAll(): void {
    this.#hits.clear();
    this.#bytes = 0;
  }
}

const FRESH: Reason = { code: 'fresh' };
