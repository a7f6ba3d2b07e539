import { messageOf } from '../../shared/errors.ts';
import type { HeaderList } from '../../shared/headers.ts';
import { oneLine } from '../../shared/printable.ts';
import { type CacheReason, type CacheStatus, stateReason } from '../../shared/reasons.ts';
import { maskHeaders, maskQuery } from '../../shared/secrets.ts';
import { discardOnFailure } from './body.ts';
import type { NetworkResponse, ResponseWithOutcome, Send } from './messages.ts';

/** What a client reports as it works. Secrets in headers and in the query are masked. */
export type HttpEvent = { method: string; url: string } & (
  | { type: 'request'; headers: HeaderList }
  | { type: 'response'; status: number; reason: string; httpVersion: string; headers: HeaderList; ms: number }
  | { type: 'failure'; error: unknown }
  | { type: 'cache'; cache: CacheStatus; reason: CacheReason; storage: CacheReason | undefined }
);

export type EventListener = (event: HttpEvent) => void;

/** Reports each request that goes to the network, with its response or its failure. */
export function reportWire(listener: EventListener, next: Send<NetworkResponse>): Send<NetworkResponse> {
  return async (request) => {
    const subject = { method: request.method, url: maskQuery(request.url.href) };
    const startedMs = performance.now();
    listener({ type: 'request', ...subject, headers: maskHeaders(request.headers) });
    const response = await next(request).catch((error: unknown) => {
      listener({ type: 'failure', ...subject, error });
      throw error;
    });
    const { status, statusText: reason, httpVersion } = response;
    const ms = performance.now() - startedMs;
    const head = { status, reason, httpVersion, headers: maskHeaders(response.headers) };
    await discardOnFailure(response.body, () => listener({ type: 'response', ...subject, ...head, ms }));
    return response;
  };
}

/** Reports what the cache made of each request. */
export function reportCache(
  listener: EventListener,
  next: Send<ResponseWithOutcome>,
): Send<ResponseWithOutcome> {
  return async (request) => {
    const response = await next(request);
    const { status, reason, storage } = response.outcome;
    const event: HttpEvent = {
      type: 'cache',
      method: request.method,
      url: maskQuery(request.url.href),
      cache: status,
      reason: stateReason(reason),
      storage: storage && stateReason(storage),
    };
    await discardOnFailure(response.body, () => listener(event));
    return response;
  };
}

/** Writes events to stderr: a line for each at level 1, and their headers too at level 2. */
export function debugLog(level: number): EventListener {
  return (event) => {
    const lines = describe(event).slice(0, level >= 2 ? undefined : 1);
    process.stderr.write(`${lines.map(oneLine).join('\n')}\n`);
  };
}

function describe(event: HttpEvent): string[] {
  switch (event.type) {
    case 'request':
      return [`> ${event.method} ${event.url}`, ...headerLines('>', event.headers)];
    case 'response':
      return [
        `< HTTP/${event.httpVersion} ${event.status} ${event.reason} (${Math.round(event.ms)} ms)`,
        ...headerLines('<', event.headers),
      ];
    case 'failure':
      return [`! ${messageOf(event.error)}`];
    case 'cache':
      return [`* ${event.cache} ${event.url}: ${event.reason.text} ${event.storage?.text ?? ''}`.trimEnd()];
  }
}

function headerLines(mark: string, headers: HeaderList): string[] {
  return headers.map(([name, value]) => `${mark} ${name}: ${value}`);
}
