import type { Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { CachescopeError } from '../../shared/errors.ts';
import { ConnectionFailed } from '../../shared/http-errors.ts';
import { maskQuery } from '../../shared/secrets.ts';
import type { Throttle } from '../../shared/throttles.ts';
import { UNVERIFIED } from '../policy/model.ts';
import { isIdempotent } from '../policy/unsafe-methods.ts';
import type { ThrottleLog } from '../store/throttle-log.ts';
import { type CachingOptions, isOffline } from './cache/plan.ts';
import { takeCookies } from './cookies.ts';
import { type EventListener, reportWire } from './events.ts';
import type { NetworkResponse, PipelineRequest, Send } from './messages.ts';
import { withTimeSpent } from './messages.ts';
import { isRepeatable } from './request-body.ts';
import type { Live } from './request-defaults.ts';
import { current } from './request-defaults.ts';
import { type Sleep, throttleStage } from './throttle/stage.ts';
import { ClientCertificates } from './transport/certificates.ts';
import { MalformedResponse } from './transport/failures.ts';
import {
  type Authorities,
  type ConnectOptions,
  checkConnectOptions,
  loadAuthorities,
} from './transport/options.ts';
import type { PoolOptions } from './transport/pool.ts';
import { type Router, routerFor } from './transport/proxy/routing.ts';
import type { Transport } from './transport/transport.ts';

export interface ThrottleOptions {
  /** Limits on how often each host is asked. They are shared by every client of one cache. */
  throttles?: Live<readonly Throttle[]>;
  /** How a throttle waits. For tests, beside `now`. */
  sleep?: Sleep;
}

export interface NetworkHooks extends Pick<PoolOptions, 'refusePeer'> {
  /** The authorities are known to be sound, so they need not be read until a request is sent. */
  defersTrust?: boolean;
  /** Replaces the transport. */
  transmit?: Send<NetworkResponse>;
  /** Fetches the proxy's password, before a request needs it. */
  unlockProxy?: () => Promise<void>;
}

interface NetworkOptions
  extends Omit<ConnectOptions, 'fallbackToDirect' | 'extraCaCerts'>,
    ThrottleOptions,
    NetworkHooks,
    Pick<CachingOptions, 'offline'> {
  fallbackToDirect?: Live<boolean | undefined>;
  extraCaCerts?: Live<ConnectOptions['extraCaCerts']>;
  listeners: readonly EventListener[];
  now: () => number;
  throttleLog: () => ThrottleLog | undefined;
}

/** The stages behind the cache: retries > throttle > transport. */
export class Network {
  readonly certificates = new ClientCertificates();
  readonly #options: NetworkOptions;
  readonly #router: Router;
  readonly #stages: Send<NetworkResponse>;
  readonly #closing = new AbortController();
  /** One for each value that `extraCaCerts` has had, since requests may be under way on an earlier one. */
  readonly #transports = new Map<unknown, { authorities: Authorities; loading?: Promise<Transport> }>();

  constructor(options: NetworkOptions) {
    const { listeners, now, throttleLog } = options;
    const { transmit = async (request) => (await this.#transport()).send(request) } = options;
    checkConnectOptions(options);
    this.#options = options;
    this.#router = routerFor(options.proxy, options.noProxy);
    if (!options.defersTrust) this.#trusting();

    const wire = listeners.reduce((send, listener) => reportWire(listener, send), takeCookies(transmit));
    const throttles = (): readonly Throttle[] => current(options.throttles) ?? [];
    const sleep = options.sleep ?? this.#sleep;
    this.#stages = retryStage(
      throttleStage({ throttleLog, throttles, now, sleep }, (request) => {
        // Again, since a throttle may have held the request for long.
        this.#checkOnline(request);
        return wire(request);
      }),
    );
  }

  readonly send: Send<NetworkResponse> = async (request) => {
    this.#checkOnline(request);
    // Loaded before the throttle counts the request, or the first gap would be short by the time that takes.
    if (this.#options.transmit === undefined) await this.#transport();
    await this.#options.unlockProxy?.();
    return this.#stages(request);
  };

  async tunnel(request: PipelineRequest, protocols?: readonly string[]): Promise<Socket> {
    this.#checkOnline(request);
    await this.#options.unlockProxy?.();
    return (await this.#transport()).tunnel(request, protocols);
  }

  /** A response got with a client certificate, or from an unverified server, is not for other clients. */
  readonly identityOf = (url: URL): string | undefined => {
    const certificate = this.certificates.for(url)?.fingerprint;
    const isUnverified = url.protocol === 'https:' && this.#options.verifyTls === false;
    return isUnverified ? `${UNVERIFIED}${certificate}` : certificate;
  };

  checkOpen(): void {
    this.#closing.signal.throwIfAborted();
  }

  /** Ends the requests under way or waiting, and closes the connections. */
  async close(): Promise<void> {
    this.#closing.abort(new CachescopeError('INVALID_INPUT', 'This client has been closed. Make a new one.'));
    for (const { loading } of this.#transports.values()) (await loading)?.close();
  }

  #checkOnline(request: PipelineRequest): void {
    if (!isOffline(request, this.#options)) return;
    const asked = `${request.method} ${maskQuery(request.url.href)}`;
    throw new CachescopeError(
      'OFFLINE',
      `The client is offline, and the cache cannot answer ${asked}. Switch offline mode off to send it.`,
    );
  }

  /** Loading the transport takes longer than all else in a run that the cache can answer, so it waits until needed. */
  #transport(): Promise<Transport> {
    this.checkOpen();
    const slot = this.#trusting();
    const shared = { authorities: slot.authorities, certificates: this.certificates, router: this.#router };
    slot.loading ??= import('./transport/transport.ts').then(
      ({ Transport }) => new Transport({ ...this.#options, ...shared }),
    );
    return slot.loading;
  }

  /** The authorities that are trusted now, with their transport. A wrong path throws here. */
  #trusting(): { authorities: Authorities; loading?: Promise<Transport> } {
    const extraCaCerts = current(this.#options.extraCaCerts);
    const slot = this.#transports.get(extraCaCerts) ?? {
      authorities: loadAuthorities({ caCerts: this.#options.caCerts, extraCaCerts }),
    };
    this.#transports.set(extraCaCerts, slot);
    return slot;
  }

  readonly #sleep: Sleep = (ms, signal) =>
    delay(ms, undefined, {
      signal: AbortSignal.any(signal ? [signal, this.#closing.signal] : [this.#closing.signal]),
    });
}

/** Tries again at once when a connection fails, as one that was kept alive does if the server has closed it. */
function retryStage(next: Send<NetworkResponse>): Send<NetworkResponse> {
  return async (request) => {
    const startedMs = performance.now();
    for (let tries = 1; ; tries++) {
      try {
        return await next(
          tries === 1
            ? request
            : withTimeSpent(request, request.network.spentMs + performance.now() - startedMs),
        );
      } catch (error) {
        if (tries >= request.network.retries || !isSafeToRepeat(request, error)) throw error;
      }
    }
  };
}

function isSafeToRepeat({ method, body }: PipelineRequest, error: unknown): boolean {
  return (
    error instanceof ConnectionFailed &&
    !(error.cause instanceof MalformedResponse) &&
    isRepeatable(body) &&
    (isIdempotent(method) || !error.mayHaveBeenSent)
  );
}
