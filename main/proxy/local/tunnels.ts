import { request as httpRequest, type IncomingMessage, type Server } from 'node:http';
import type { Socket } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '../../../shared/errors.ts';
import { flatten, type HeaderList, tokenList, unflatten, withoutHeaders } from '../../../shared/headers.ts';
import { hostAndPort } from '../../../shared/proxy/info.ts';
import { ONE_WAY_HEADER } from '../../../shared/proxy/run-proxy.ts';
import type { PipelineRequest } from '../../client/messages.ts';
import { networkFailure, timedOut } from '../../client/transport/failures.ts';
import { formatHead } from '../../client/transport/http1/head.ts';
import { endpointOf } from '../../client/transport/proxy/proxy-failed.ts';
import type { ProxyContext } from './context.ts';
import { headBytes, passedOn } from './heads.ts';
import { admitted, urlOf } from './outgoing.ts';
import { errorResponse, RequestRefused } from './refusal.ts';
import { disconnectSignal } from './relay.ts';
import { tunnelUrl } from './targets.ts';

const CLOSE: HeaderList = [['Connection', 'close']];
const UPGRADE: HeaderList = [
  ['Connection', 'Upgrade'],
  ['Upgrade', 'websocket'],
];

export function isWebSocket({ method, headers }: IncomingMessage): boolean {
  return method === 'GET' && tokenList(headers.upgrade).includes('websocket');
}

/** Has the server read a request again without its offer, such as h2c. Node 20 cannot be told to ignore one. */
export function declineUpgrade(server: Server, request: IncomingMessage, early: Buffer): void {
  const { method, url, httpVersion, socket } = request;
  const headers = withoutHeaders(unflatten(request.rawHeaders), ['upgrade']);
  const head = Buffer.from(formatHead(`${method} ${url} HTTP/${httpVersion}`, headers), 'latin1');
  socket.unshift(Buffer.concat([head, early]));
  server.emit('connection', socket);
}

/** Carries a WebSocket, or a CONNECT that `intercept` does not take. `early` is what the client sent after its head. */
export async function tunnel(
  context: ProxyContext,
  incoming: IncomingMessage,
  early: Buffer,
  intercept?: (request: PipelineRequest, client: Socket) => Promise<void>,
): Promise<void> {
  const client = incoming.socket.on('error', () => {});
  client.unshift(early);
  try {
    const request = tunnelRequest(context, incoming);
    const confirm = (): void => {
      if (!isOneWay(incoming))
        client.write(headBytes({ status: 200, statusText: 'Connection Established', headers: [] }));
    };
    if (intercept === undefined || context.passesThrough(request.url))
      return await logTunnel(context, request, () => join(context, request, client, confirm));
    context.access.checkTunnelPort(endpointOf(request.url).port);
    // Before the origin is called, since the cache may have every answer.
    confirm();
    await intercept(request, client);
  } catch (error) {
    const { headers, body, ...status } = errorResponse(error);
    client.resume().write(headBytes({ ...status, headers: [...headers, ...CLOSE] }));
    client.end(body, () => client.destroy());
  }
}

/** The client has not waited for an answer to its CONNECT, and would take one for the origin's. */
function isOneWay({ headers }: IncomingMessage): boolean {
  return ONE_WAY_HEADER in headers;
}

export async function logTunnel(
  { log, now }: ProxyContext,
  { method, url }: PipelineRequest,
  open: () => Promise<number>,
): Promise<void> {
  const shown = method === 'CONNECT' ? hostAndPort(endpointOf(url)) : url.href;
  const start = { atMs: now(), via: 'proxy', method, url: shown } as const;
  const startMs = performance.now();
  try {
    const status = await open();
    log({ ...start, status, result: 'tunnel', reason: { code: 'tunnel' }, ms: performance.now() - startMs });
  } catch (error) {
    const reason = { code: 'failed', cause: messageOf(error) } as const;
    log({ ...start, result: 'failed', reason, ms: performance.now() - startMs });
    throw error;
  }
}

/** Connects the client with the request's host, and gives the status that the client was sent. */
async function join(
  context: ProxyContext,
  request: PipelineRequest,
  client: Socket,
  confirm: () => void,
): Promise<number> {
  context.access.checkTunnelPort(endpointOf(request.url).port);
  const far = await context.pipeline.tunnel(request, request.method === 'CONNECT' ? undefined : ['http/1.1']);
  if (request.method !== 'CONNECT')
    return passHandshake(await webSocketHandshake(request, far), client, far, context);
  confirm();
  splice(client, far);
  return 200;
}

function tunnelRequest(context: ProxyContext, incoming: IncomingMessage): PipelineRequest {
  const { method, url: target = '', socket } = incoming;
  const headers = admitted(context, incoming);
  if (method === 'CONNECT' && context.isReverse) {
    throw new RequestRefused(
      403,
      'This is a reverse proxy for one origin, and opens no tunnels. Ask it for a path.',
    );
  }
  const url =
    method === 'CONNECT' ? tunnelUrl(target) : urlOf(context, incoming, target.replace(/^ws/i, 'http'));
  const options = {
    method,
    headers,
    defaultHeaders: false,
    signal: disconnectSignal(socket),
    offline: context.run?.caching.offline,
  };
  return context.pipeline.prepare(url, options);
}

function webSocketHandshake(request: PipelineRequest, far: Socket): Promise<IncomingMessage> {
  const { url, signal } = request;
  const { timeoutMs } = request.network;
  return new Promise((resolve, reject) => {
    const outgoing = httpRequest({
      createConnection: () => far,
      insecureHTTPParser: true,
      path: url.pathname + url.search,
      headers: flatten([
        ['Host', url.host],
        ...withoutHeaders(request.headers, ['content-length']),
        ...UPGRADE,
      ]),
      signal,
    });
    const timer = setTimeout(() => outgoing.destroy(timedOut(url, timeoutMs, true)), timeoutMs);
    const settle = (response: IncomingMessage): void => {
      clearTimeout(timer);
      resolve(response);
    };
    outgoing
      .on('response', settle)
      .on('upgrade', (response, _, early) => {
        far.unshift(early);
        settle(response);
      })
      .on('error', (error) => {
        clearTimeout(timer);
        reject(networkFailure(error, url, true));
      })
      .end();
  });
}

/** Only a 101 joins the two sides. After any other answer, the client's bytes would be requests unchecked. */
function passHandshake(
  response: IncomingMessage,
  client: Socket,
  far: Socket,
  context: ProxyContext,
): number {
  const { statusCode: status = 502, statusMessage: statusText = '', httpVersion } = response;
  // The body of a refusal ends with the connection, whatever framing it came in.
  const passed = withoutHeaders(
    passedOn(unflatten(response.rawHeaders), httpVersion, context),
    response.headers['transfer-encoding'] ? ['content-length'] : [],
  );
  const headers = [...passed, ...(status === 101 ? UPGRADE : CLOSE)];
  client.write(headBytes({ status, statusText, headers }));
  const hangUp = (): void => {
    client.destroy();
    far.destroy();
  };
  if (status === 101) splice(client, far);
  else pipeline(response, client.resume()).then(hangUp, hangUp);
  return status;
}

/** Each direction ends by itself, so that a side which has finished sending still gets its answer. */
export function splice(client: Socket, far: Socket): void {
  far.allowHalfOpen = true;
  pour(client, far);
  pour(far, client);
}

function pour(from: Socket, to: Socket): void {
  const onClose = (): void => void (from.readableEnded && from.writableFinished ? to.end() : to.destroy());
  if (from.destroyed) onClose();
  else from.once('close', onClose).pipe(to);
}
