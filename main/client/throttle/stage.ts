import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import { DAY_MS, formatDuration, plural } from '../../../shared/format.ts';
import { firstHeader } from '../../../shared/headers.ts';
import { QuotaExceeded } from '../../../shared/http-errors.ts';
import { THROTTLE_TABLE } from '../../../shared/settings/tables.ts';
import { DEFAULT_MAX_WAIT_SECONDS, QUOTAS, type Throttle, throttleFor } from '../../../shared/throttles.ts';
import { parseHttpDate } from '../../policy/http-date.ts';
import type { Awaitable } from '../../store/throttle-log.ts';
import {
  type Delay,
  type Limits,
  MemoryThrottleLog,
  REMEMBERED_MS,
  type ThrottleLog,
} from '../../store/throttle-log.ts';
import { discard } from '../body.ts';
import type { NetworkResponse, PipelineRequest, Send } from '../messages.ts';
import { isRepeatable } from '../request-body.ts';
import { HostQueues, LocalSpacing } from './turns.ts';

export type Sleep = (ms: number, signal: AbortSignal | undefined) => Promise<void>;

interface ThrottleStageOptions {
  /** Without one, requests are counted in memory. */
  throttleLog: () => ThrottleLog | undefined;
  throttles: () => readonly Throttle[];
  now: () => number;
  sleep: Sleep;
}

/** What one request must keep to. */
interface HostLimits extends Limits {
  host: string;
  maxWaitMs: number;
}

/**
 * Holds each request back until its host may have it. A request is counted at the moment that it
 * goes, and not before, so one that is aborted or killed while it waits has used nothing.
 */
export function throttleStage(
  options: ThrottleStageOptions,
  next: Send<NetworkResponse>,
): Send<NetworkResponse> {
  const { now, sleep } = options;
  const inMemory = new MemoryThrottleLog();
  const throttleLog = (): ThrottleLog => options.throttleLog() ?? inMemory;
  const throttles = checked(options.throttles);
  const queues = new HostQueues();
  const localSpacing = new LocalSpacing();

  /** A quota that cannot be counted fails closed. Mere spacing can be kept by this process alone. */
  async function take(limits: HostLimits, request: PipelineRequest): Promise<Delay | undefined> {
    const delay = await consult(() => throttleLog().take(limits.host, limits, now)).catch(
      (error: unknown) => {
        if (QUOTAS.some(({ name }) => limits[name] !== undefined)) throw error;
        request.note(
          'It was spaced by this process alone, because the throttle cannot keep its count in the cache.',
        );
        return localSpacing.delay(limits.host, limits, now());
      },
    );
    if (delay === undefined) localSpacing.count(limits.host, now());
    return delay;
  }

  async function admit(limits: HostLimits, request: PipelineRequest): Promise<void> {
    for (;;) {
      request.signal?.throwIfAborted();
      const delay = await take(limits, request);
      if (delay === undefined) return;
      const waitMs = Math.max(0, delay.untilMs - now());
      if (delay.cause !== 'spacing' && waitMs > limits.maxWaitMs) throw refusal(limits, delay, waitMs);
      request.note(`It waited its turn, because ${describe(limits, delay)}.`);
      await sleep(waitMs, request.signal);
    }
  }

  async function sendPolitely(limits: HostLimits, request: PipelineRequest): Promise<NetworkResponse> {
    for (let tries = 1; ; tries++) {
      await queues.run(limits.host, request.signal, () => admit(limits, request));
      const response = await next(request);
      const pauseMs = retryAfterMs(response, now());
      if (pauseMs === undefined) return response;
      localSpacing.pause(limits.host, now() + pauseMs);
      await consult(() => throttleLog().pause(limits.host, now() + pauseMs)).catch((error: unknown) =>
        request.note(messageOf(error)),
      );
      if (tries >= request.network.retries || !mayRepeat(request, response)) return response;
      discard(response.body);
    }
  }

  return async (request) => {
    const limits = limitsFor(request, throttles());
    return limits === undefined ? next(request) : sendPolitely(limits, request);
  };
}

function limitsFor(
  { url, network: { minimumSpacing } }: PipelineRequest,
  list: readonly Throttle[],
): HostLimits | undefined {
  if (list.length === 0 && !minimumSpacing) return undefined;
  const { throttle, host } = throttleFor(list, url);
  if (throttle === undefined && !minimumSpacing) return undefined;
  return {
    host,
    spacingMs: Math.min(Math.max(throttle?.minimumSpacing ?? 0, minimumSpacing) * 1000, REMEMBERED_MS),
    perHour: throttle?.perHour,
    perDay: throttle?.perDay,
    maxWaitMs: (throttle?.maxWait ?? DEFAULT_MAX_WAIT_SECONDS) * 1000,
  };
}

/** A 429 says that nothing was done. After a 503, something may have been. */
function mayRepeat({ method, body }: PipelineRequest, { status }: NetworkResponse): boolean {
  return isRepeatable(body) && (status === 429 || method === 'GET' || method === 'HEAD');
}

/** Checks a list once, however often it is given. */
function checked(throttles: () => readonly Throttle[]): () => readonly Throttle[] {
  let known: { given: readonly Throttle[]; read: readonly Throttle[] } | undefined;
  return () => {
    const given = throttles();
    if (known?.given !== given) known = { given, read: readThrottles(given) };
    return known.read;
  };
}

function readThrottles(given: unknown): readonly Throttle[] {
  try {
    const throttles = THROTTLE_TABLE.parse(given);
    if (throttles === undefined) throw new Error(`it must be ${THROTTLE_TABLE.expected}.`);
    return throttles;
  } catch (cause) {
    throw new CachescopeError('INVALID_INPUT', `The throttles option: ${messageOf(cause)}`, { cause });
  }
}

async function consult<Result>(ask: () => Awaitable<Result>): Promise<Result> {
  try {
    return await ask();
  } catch (cause) {
    const message = `The throttle cannot keep its count in the cache: ${messageOf(cause).replace(/\.$/, '')}. Check that the cache can be written.`;
    throw new CachescopeError('CACHE_UNAVAILABLE', message, { cause });
  }
}

function describe(limits: HostLimits, { cause }: Delay): string {
  if (cause === 'spacing') return `requests to ${limits.host} are kept ${limits.spacingMs / 1000} s apart`;
  if (cause === 'pause') return `${limits.host} asked for a pause with Retry-After`;
  return `the quota of ${plural(limits[cause.name] ?? 0, 'request')} ${cause.phrase} to ${limits.host} is spent`;
}

function refusal(limits: HostLimits, delay: Delay, waitMs: number): QuotaExceeded {
  const retryAt = new Date(delay.untilMs);
  return new QuotaExceeded(
    `The request is held back, because ${describe(limits, delay)}. Try again in ${formatDuration(waitMs)}, at ${retryAt.toISOString()}, or raise the throttle’s maxWait from ${limits.maxWaitMs / 1000} s.`,
    limits.host,
    retryAt,
  );
}

/** So that a server's slip cannot shut a host out for good. */
const MAX_PAUSE_MS = DAY_MS;

/** How long a 429 or a 503 asks its client to stay away (RFC 9110 §10.2.3). */
function retryAfterMs({ status, headers }: NetworkResponse, nowMs: number): number | undefined {
  const text = status === 429 || status === 503 ? firstHeader(headers, 'retry-after')?.trim() : undefined;
  if (text === undefined) return undefined;
  if (/^\d+(?:\.\d+)?$/.test(text)) return Math.min(Math.ceil(Number(text) * 1000), MAX_PAUSE_MS);
  const untilMs = parseHttpDate(text, nowMs);
  // The date is by the server's clock, which may differ from ours.
  const serverNowMs = parseHttpDate(firstHeader(headers, 'date'), nowMs) ?? nowMs;
  return untilMs === undefined ? undefined : Math.min(Math.max(untilMs - serverNowMs, 0), MAX_PAUSE_MS);
}
