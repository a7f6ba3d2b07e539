import { setTimeout as delay } from 'node:timers/promises';
import { CachescopeError } from '../../shared/errors.ts';
import { ConnectionFailed } from '../../shared/http-errors.ts';
import { maskQuery } from '../../shared/secrets.ts';
import type { Throttle } from '../../shared/throttles.ts';
import { UNVERIFIED } from '../policy/model.ts';
import type { Ledger } from '../store/throttle-log.ts';
import { type CachingOptions, isOffline } from './cache/treatment.ts';
import { takeCookies } from './cookies.ts';
import { type EventListener, reportWire } from './events.ts';
import { current, type Live } from './live.ts';
import type { PipelineRequest } from './request.ts';
import { isRepeatable } from './request-body.ts';
import type { Send, WireResponse } from './response.ts';
import { type Sleep, throttleStage } from './throttle/stage.ts';
import { ClientCertificates } from './transport/certificates.ts';
import { type Authorities, type ConnectOptions, loadAuthorities } from './transport/options.ts';
import { type Router, routerFor } from './transport/proxy/routing.ts';
import type { Transport } from './transport/transport.ts';

export interface PacingOptions {
  /** Limits on how often each host is asked. They are shared by every client of one cache. */
  throttles?: Live<readonly Throttle[]>;
  /** How a throttle waits. For tests, beside `now`. */
  sleep?: Sleep;
}

export interface NetworkOptions extends ConnectOptions, PacingOptions, Pick<CachingOptions, 'offline'> {
  listeners?: readonly EventListener[];
  /** Replaces the transport. */
  transmit?: Send<WireResponse>;
}

/** The stages behind the cache: retries > throttle > transport. */
export class Network {
  readonly certificates = new ClientCertificates();
  readonly #options: NetworkOptions;
  readonly #authorities: Authorities;
  readonly #router: Router;
  readonly #stages: Send<WireResponse>;
  readonly #closing = new AbortController();
  #transport: Promise<Transport> | undefined;

  constructor(options: NetworkOptions, ledger: Ledger | undefined, now: () => number) {
    const { listeners = [], transmit = async (request) => (await this.transport()).send(request) } = options;
    this.#options = options;
    this.#authorities = loadAuthorities(options);
    this.#router = routerFor(options.proxy, options.noProxy);

    const wire = listeners.reduce((send, listener) => reportWire(listener, send), takeCookies(transmit));
    const throttles = (): readonly Throttle[] => current(options.throttles) ?? [];
    const sleep = options.sleep ?? this.#sleep;
    this.#stages = retryStage(
      throttleStage({ ledger, throttles, now, sleep }, (request) => {
        // Again, since a throttle may have held the request for long.
        this.checkOnline(request);
        return wire(request);
      }),
    );
  }

  readonly send: Send<WireResponse> = async (request) => {
    this.checkOnline(request);
    // Loaded before the throttle counts the request, or the first gap would be short by the time that takes.
    if (this.#options.transmit === undefined) await this.transport();
    return this.#stages(request);
  };

  /** Loading undici takes longer than all else in a run that the cache can answer, so it waits until needed. */
  transport(): Promise<Transport> {
    this.checkOpen();
    const shared = { authorities: this.#authorities, certificates: this.certificates, router: this.#router };
    this.#transport ??= import('./transport/transport.ts').then(
      ({ Transport }) => new Transport({ ...this.#options, ...shared }),
    );
    return this.#transport;
  }

  /** A response got with a client certificate, or from an unverified server, is not for other clients. */
  readonly identityOf = (url: URL): string | undefined => {
    const certificate = this.certificates.for(url)?.fingerprint;
    const isUnverified = url.protocol === 'https:' && this.#options.verifyTls === false;
    return isUnverified ? `${UNVERIFIED}${certificate}` : certificate;
  };

  checkOnline(request: PipelineRequest): void {
    if (!isOffline(request, this.#options)) return;
    const asked = `${request.method} ${maskQuery(request.url.href)}`;
    throw new CachescopeError(
      'OFFLINE',
      `The client is offline, and the cache cannot answer ${asked}. Switch offline mode off to send it.`,
    );
  }

  checkOpen(): void {
    this.#closing.signal.throwIfAborted();
  }

  /** Ends the requests under way or waiting, and closes the connections. */
  async close(): Promise<void> {
    this.#closing.abort(new CachescopeError('INVALID_INPUT', 'This client has been closed. Make a new one.'));
    await (await this.#transport)?.close();
  }

  readonly #sleep: Sleep = (ms, signal) =>
    delay(ms, undefined, {
      signal: AbortSignal.any(signal ? [signal, this.#closing.signal] : [this.#closing.signal]),
    });
}

/** RFC 9110 §9.2.2. */
const IDEMPOTENT_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE']);

/** Tries again at once when a connection fails, as one that was kept alive does if the server has closed it. */
export function retryStage(next: Send<WireResponse>): Send<WireResponse> {
  return async (request) => {
    for (let tries = 1; ; tries++) {
      try {
        return await next(request);
      } catch (error) {
        if (tries >= request.retries || !isSafeToRepeat(request, error)) throw error;
      }
    }
  };
}

function isSafeToRepeat({ method, body }: PipelineRequest, error: unknown): boolean {
  return (
    error instanceof ConnectionFailed &&
    isRepeatable(body) &&
    (IDEMPOTENT_METHODS.has(method) || !error.mayHaveBeenSent)
  );
}
