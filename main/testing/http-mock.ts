import { CachescopeError } from '../../shared/errors.ts';
import type { HttpOptions } from '../client/http.ts';
import type { MockReply } from './mock-response.ts';
import { type RecordedRequest, RecordingHttp } from './recording-http.ts';
import { matches, type UrlPattern } from './url-pattern.ts';

export type MockRoute = readonly [pattern: UrlPattern, reply: MockReply];

/** Gives one reply to every request, or the reply of the first pattern that matches. */
export class HttpMock extends RecordingHttp {
  constructor(replies: MockReply | readonly MockRoute[] = {}, options?: HttpOptions) {
    super((request) => (isRoutes(replies) ? route(replies, request) : replies), options);
  }
}

function isRoutes(replies: MockReply | readonly MockRoute[]): replies is readonly MockRoute[] {
  return Array.isArray(replies);
}

function route(routes: readonly MockRoute[], { method, url }: RecordedRequest): MockReply {
  const found = routes.find(([pattern]) => matches(pattern, method, url));
  if (found) return found[1];
  const patterns = routes.map(([pattern]) => pattern).join(', ') || 'none';
  throw new CachescopeError(
    'NOT_FOUND',
    `HttpMock has no response for ${method} ${url}. Add a pattern for it; so far it has: ${patterns}.`,
  );
}
