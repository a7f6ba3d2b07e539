import type { IncomingMessage } from 'node:http';
import type { HeaderList } from '../../../shared/headers.ts';
import { withoutHeaders } from '../../../shared/headers.ts';
import type { PipelineRequest } from '../../client/messages.ts';
import type { PipelineRequestOptions } from '../../client/request.ts';
import { isAggressive } from '../../policy/forced.ts';
import type { ProxyContext } from './context.ts';
import { resolveTunnelled } from './targets.ts';

// What a client's request becomes on its way into the pipeline.

/** What a client says about a copy of its own, which would undo "fetch it once" or leave nothing to replay. */
const ABOUT_OWN_COPY = ['cache-control', 'pragma', 'if-none-match', 'if-modified-since'];

/** The headers to send on. It throws if the request may not pass. */
export function admitted({ access, tunnels }: ProxyContext, incoming: IncomingMessage): HeaderList {
  return access.admit(incoming, { isLoggedIn: tunnels.has(incoming.socket) });
}

export function urlOf(
  { locate, tunnels }: ProxyContext,
  { socket }: IncomingMessage,
  target: string,
): string {
  const origin = tunnels.get(socket)?.origin;
  return origin === undefined ? locate(target) : resolveTunnelled(origin, target);
}

export function outgoingRequest(
  context: ProxyContext,
  incoming: IncomingMessage,
  url: string,
  options: PipelineRequestOptions,
): PipelineRequest {
  const { pipeline, run, tunnels, passesThrough } = context;
  const request = pipeline.prepare(url, { ...run?.caching, ...options, defaultHeaders: false });

  // A client that reached one host and names another gets that, but no URL stands for such a response.
  const host = tunnels.has(incoming.socket) ? namedHost(incoming) : undefined;
  const namesOther =
    host !== undefined && URL.parse(`${request.url.protocol}//${host}`)?.hostname !== request.url.hostname;
  if (namesOther) request.headers = [['Host', host], ...request.headers];
  if (namesOther || passesThrough(request.url)) request.cache.mode = 'no-store';

  const plan = run && /^(?:GET|HEAD|POST)$/.test(request.method) ? pipeline.plan(request) : undefined;
  const isKept =
    plan !== undefined && isAggressive(plan.asked) && (request.method !== 'POST' || plan.asked.forced?.post);
  if (isKept || plan?.asked.offline) request.headers = withoutHeaders(request.headers, ABOUT_OWN_COPY);
  return request;
}

/** In a tunnel, requests on Python 3.11 doubles the brackets of an IPv6 address. */
function namedHost({ headers }: IncomingMessage): string | undefined {
  return headers.host?.replace(/^\[(\[.*])]/, '$1');
}
