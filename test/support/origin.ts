import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer, type ServerOptions } from 'node:https';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

export interface Reply {
  status?: number;
  headers?: Record<string, string | string[]>;
  body?: string | Buffer;
}

export type Seen = IncomingMessage & { body: Buffer };

/** A reply, or a function that returns one or writes the response itself. */
export type Route = Reply | ((request: Seen, response: ServerResponse) => unknown);

/**
 * A real HTTP server on loopback. `routes` is looked up by path at each request, so a test can change it.
 * A reply with an ETag answers a matching If-None-Match with 304.
 */
export async function startOrigin(
  routes: Record<string, Route> = {},
  { now = Date.now, tls }: { now?: () => number; tls?: ServerOptions } = {},
) {
  const requests: Seen[] = [];

  async function respond(incoming: IncomingMessage, response: ServerResponse) {
    const request = Object.assign(incoming, { body: await buffer(incoming).catch(() => Buffer.alloc(0)) });
    requests.push(request);
    response.setHeader('Date', new Date(now()).toUTCString());
    const route = routes[request.url.split('?')[0]] ?? routes['*'] ?? { status: 404, body: 'no such route' };
    const reply = typeof route === 'function' ? await route(request, response) : route;
    if (reply?.constructor !== Object) return;

    const { status = 200, headers = {}, body = '' }: Reply = reply;
    const etag = headers.ETag ?? headers.etag;
    const unchanged = etag !== undefined && request.headers['if-none-match'] === etag;
    for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
    response.statusCode = unchanged ? 304 : status;
    response.end(unchanged ? undefined : body);
  }

  const server = tls ? createTlsServer(tls, respond) : createServer(respond);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return {
    server,
    port,
    routes,
    requests,
    url: (path = '/', host = '127.0.0.1') => `${tls ? 'https' : 'http'}://${host}:${port}${path}`,
    async close() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

/** A resolver that sends `*.example` to loopback and knows no other name, so that no test reaches DNS. */
export function loopbackLookup(hostname: string, options, callback) {
  if (!/\.example\.?$/.test(hostname)) {
    return callback(Object.assign(new Error(`getaddrinfo ENOTFOUND ${hostname}`), { code: 'ENOTFOUND' }));
  }
  return options.all ? callback(null, [{ address: '127.0.0.1', family: 4 }]) : callback(null, '127.0.0.1', 4);
}
