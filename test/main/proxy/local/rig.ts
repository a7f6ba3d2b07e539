import { once } from 'node:events';
import { request } from 'node:http';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { startLocalProxy } from '../../../../main/proxy/local/server.ts';
import { Configuration } from '../../../../main/settings/configuration.ts';
import { manualClock } from '../../../support/clock.ts';
import { loopbackLookup, startOrigin } from '../../../support/origin.ts';
import { scratchFolder } from '../../../support/scratch.ts';

export const cached = (cacheControl, body = 'body', headers = {}) => ({
  headers: { 'Cache-Control': cacheControl, ...headers },
  body,
});

/** An origin, and a proxy that resolves only `*.example`. With `prefix`, it is a reverse proxy for that origin. */
export async function startRig(
  routes = {},
  { prefix, tls, env = {}, home = scratchFolder(), ...options } = {},
) {
  const clock = manualClock();
  const origin = await startOrigin(routes, { now: clock.now, tls });
  onTestFinished(() => origin.close());
  const settings = new Configuration(home, { env });
  const location = join(home, 'cache.db');
  const proxy = await startLocalProxy({
    location,
    settings,
    port: 0,
    now: clock.now,
    lookup: loopbackLookup,
    origin: prefix === undefined ? undefined : origin.url(prefix),
    ...options,
  });
  onTestFinished(() => proxy.close());

  function open(target, init = {}) {
    const path = prefix === undefined && target.startsWith('/') ? origin.url(target) : target;
    // A reset is reported on the response too, where the tests look for it.
    return request({ host: '127.0.0.1', port: proxy.port, path, agent: false, ...init }).on(
      'error',
      () => {},
    );
  }

  async function send(target, { body, ...init } = {}) {
    const [response] = await once(open(target, init).end(body), 'response');
    const { statusCode: status, headers, rawHeaders } = response;
    const bytes = await buffer(response);
    return { status, headers, rawHeaders, bytes, text: bytes.toString(), cache: headers['cache-status'] };
  }

  /** Writes `text` on a new connection. `until` waits for the reply so far to hold some words. */
  function dial(text) {
    const socket = connect(proxy.port, '127.0.0.1').setEncoding('latin1');
    onTestFinished(() => void socket.destroy());
    let heard = '';
    socket.on('data', (chunk) => (heard += chunk)).on('error', () => {});
    socket.write(text);
    async function until(words) {
      while (!heard.includes(words)) await once(socket, 'data');
      return heard;
    }
    return { socket, until };
  }

  const tunnel = (authority, rest = '\r\n') =>
    dial(`CONNECT ${authority} HTTP/1.1\r\nHost: ${authority}\r\n${rest}`);
  return { clock, origin, proxy, settings, home, location, open, send, dial, tunnel };
}

/** A TCP server on loopback. Gives its `host:port`. */
export async function startTcp(onConnection) {
  const server = createServer({ allowHalfOpen: true }, (socket) =>
    onConnection(socket.on('error', () => {})),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

/** An origin that answers with exactly `reply`. Gives its URL. */
export async function startRawOrigin(reply) {
  return `http://${await startTcp((socket) => socket.once('data', () => socket.end(reply, 'latin1')))}/`;
}
