import { setMaxListeners } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { PassThrough, type Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import {
  firstHeader,
  flatten,
  type HeaderList,
  withHeader,
  withoutControls,
} from '../../../shared/headers.ts';
import { stateReason } from '../../../shared/reasons.ts';
import { discard, drain, EMPTY_BODY, readAll } from '../../client/body.ts';
import type { PipelineRequest, PipelineResponse } from '../../client/messages.ts';
import { hasContent } from '../../policy/statuses.ts';
import type { Body } from '../../store/store.ts';
import type { ProxyContext } from './context.ts';
import { clientHeaders, headBytes, passedOn } from './heads.ts';
import { admitted, outgoingRequest, urlOf } from './outgoing.ts';
import { errorResponse, plainText, RequestRefused } from './refusal.ts';
import type { RepeatedHits } from './repeated-hits.ts';

/** A request body up to this size is held whole, so that it can be sent again, or be part of a cache key. */
const MAX_HELD_BYTES = 256 * 1024;

const departures = new WeakMap<Socket, AbortSignal>();

/** Aborts when the client leaves. One serves a whole connection, which spares each hit the making of it. */
export function disconnectSignal(socket: Socket): AbortSignal {
  const known = departures.get(socket);
  if (known !== undefined) return known;
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  socket.once('close', () => controller.abort());
  departures.set(socket, controller.signal);
  return controller.signal;
}

/** Answers one request from the pipeline. It never rejects: a failure is the client's answer. */
export async function relay(
  context: ProxyContext,
  request: IncomingMessage,
  response: ServerResponse,
  repeatedHits: RepeatedHits | undefined,
): Promise<void> {
  const { method = 'GET', url: target = '', socket } = request;
  let answer: PipelineResponse | undefined;
  try {
    const signal = disconnectSignal(socket);
    let headers: HeaderList | undefined = admitted(context, request);
    if (method === 'OPTIONS' || method === 'TRACE') headers = countHop(method, target, headers);
    if (headers === undefined) return void response.writeHead(204).end();

    const url = urlOf(context, request, target);
    const body = isUpload(request) ? await contentOf(request, response) : undefined;
    const onInterim = (status: number, statusText: string, interim: HeaderList): void => {
      // RFC 9110 §15.2. Node has answered Expect. A response that waits its turn behind another has no socket yet.
      if (status === 100 || request.httpVersion === '1.0' || response.headersSent) return;
      response.socket?.write(headBytes({ status, statusText, headers: passedOn(interim, '1.1', context) }));
    };
    const prepared = outgoingRequest(context, request, url, { method, headers, body, signal, onInterim });
    answer = explained(await context.pipeline.send(prepared));

    repeatedHits?.remember(request, prepared, answer);
    const { status, statusText } = answer;
    const hasBody = hasContent(method, status);
    response.writeHead(status, withoutControls(statusText), flatten(clientHeaders(answer, hasBody, context)));
    if (Buffer.isBuffer(answer.body)) response.end(hasBody ? answer.body : undefined);
    else if (hasBody) await stream(answer.body, response, prepared);
    else await drain(answer.body).then(() => response.end());
  } catch (error) {
    discard(answer?.body);
    fail(error, response, context.tunnels.get(socket)?.carrier ?? socket);
  }
}

/** The headers with one forward less, or `undefined` for an OPTIONS that ends here (RFC 9110 §7.6.2). */
function countHop(method: string, target: string, headers: HeaderList): HeaderList | undefined {
  const left = Number.parseInt(firstHeader(headers, 'max-forwards') ?? '', 10);
  if (method === 'OPTIONS' && (left === 0 || target === '*')) return undefined;
  if (left === 0)
    throw new RequestRefused(501, 'This proxy does not answer TRACE itself. Raise Max-Forwards.');
  return left > 0 ? withHeader(headers, 'Max-Forwards', String(Math.min(left, 2 ** 31) - 1)) : headers;
}

/** The 504 that the cache makes by itself has no body, which would leave the client guessing. */
function explained(answer: PipelineResponse): PipelineResponse {
  const { reason } = answer.outcome;
  if (reason.code !== 'stale-forbidden' && reason.code !== 'only-if-cached') return answer;
  return { ...answer, ...plainText(stateReason(reason).text) };
}

function isUpload({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}

async function contentOf(request: IncomingMessage, response: ServerResponse): Promise<Body> {
  if (Number(request.headers['content-length']) <= MAX_HELD_BYTES) return readAll(request);
  // A failed upload destroys its stream. Were that the request, the client could not be told why.
  const content = request.pipe(new PassThrough());
  response.once('finish', () => request.unpipe(content).resume());
  return content;
}

/** A client that takes nothing for as long as the timeout is dropped, or it would hold the origin's connection for good. */
async function stream(
  body: Readable,
  response: ServerResponse,
  { signal, network }: PipelineRequest,
): Promise<void> {
  const stall = setTimeout(() => {
    if (response.writableNeedDrain) body.destroy(new Error('the client stopped reading'));
  }, network.timeoutMs);
  // Sends the head now, as the first byte of an event stream may be long in coming.
  response.write(EMPTY_BODY);
  body.pipe(response);
  body.on('data', () => stall.refresh());
  await finished(body, { signal }).finally(() => clearTimeout(stall));
}

function fail(error: unknown, response: ServerResponse, socket: Socket): void {
  if (socket.destroyed) return;
  // A mere close would pass for the end of a body that has no length.
  if (response.headersSent) return void socket.resetAndDestroy();
  const { status, statusText, headers, body } = errorResponse(error);
  response.writeHead(status, statusText, flatten(headers)).end(body);
}
