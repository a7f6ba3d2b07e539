import { createHash } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';

// Mock proxies on loopback. Whatever host they are asked for, they connect to 127.0.0.1.

async function listen<Extra>(server: net.Server, extra: Extra) {
  const sockets = new Set<net.Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  async function close() {
    for (const socket of sockets) socket.destroy();
    await new Promise((resolve) => server.close(resolve));
  }
  return { ...extra, host: '127.0.0.1', port: (server.address() as net.AddressInfo).port, close };
}

function splice(client, port, onOpen, onError) {
  const target = net.connect(port, '127.0.0.1', () => {
    target.off('error', onError).on('error', () => client.destroy());
    onOpen();
    client.pipe(target).pipe(client);
  });
  target.on('error', onError);
  client.on('close', () => target.destroy());
}

/** Accepts connections, and then says `banner` or nothing. */
export function startSilentServer(banner = '') {
  return listen(
    net.createServer((socket) => socket.resume().write(banner)),
    {},
  );
}

interface HttpProxyOptions {
  user?: string;
  password?: string;
  scheme?: 'Basic' | 'Digest' | 'NTLM';
  /** The ports to which CONNECT is allowed. All, if not given. */
  connectPorts?: number[];
  tls?: https.ServerOptions;
}

export function startHttpProxy({
  user,
  password,
  scheme = 'Basic',
  connectPorts,
  tls,
}: HttpProxyOptions = {}) {
  const requests: http.IncomingMessage[] = [];
  const challenge = {
    Basic: 'Basic realm="corp"',
    Digest: 'Digest realm="corp", nonce="n1", qop="auth"',
    NTLM: 'NTLM',
  }[scheme];

  function isLoggedIn(request) {
    requests.push(request);
    const proof = request.headers['proxy-authorization'] ?? '';
    if (scheme !== 'Digest')
      return scheme === 'Basic' && (user === undefined || proof === `Basic ${btoa(`${user}:${password}`)}`);
    const field = (name) => new RegExp(`\\b${name}="?([^",]+)`).exec(proof)?.[1];
    const md5 = (...parts) => createHash('md5').update(parts.join(':')).digest('hex');
    return (
      field('response') ===
      md5(
        md5(user, 'corp', password),
        'n1',
        field('nc'),
        field('cnonce'),
        'auth',
        md5(request.method, request.url),
      )
    );
  }

  function forward(request, response) {
    if (!URL.canParse(request.url)) return response.writeHead(400).end();
    if (!isLoggedIn(request))
      return response.writeHead(407, { 'Proxy-Authenticate': challenge }).end('login');
    const { port, pathname, search } = new URL(request.url);
    const { 'proxy-authorization': _, ...headers } = request.headers;
    const onward = http.request({
      host: '127.0.0.1',
      port,
      path: pathname + search,
      method: request.method,
      headers,
      agent: false,
    });
    onward.on('response', (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, { ...answer.headers, Via: '1.1 mock' })),
    );
    request.pipe(
      onward.on('error', () => (response.headersSent ? response.destroy() : response.writeHead(502).end())),
    );
  }

  function tunnel(request, client) {
    const port = Number(request.url.split(':').at(-1));
    client.on('error', () => {});
    if (!isLoggedIn(request))
      return client.end(`HTTP/1.1 407 Login\r\nProxy-Authenticate: ${challenge}\r\n\r\nlogin`);
    if (connectPorts?.includes(port) === false) return client.end('HTTP/1.1 403 Forbidden\r\n\r\n');
    const established = () =>
      client.write('HTTP/1.1 200 Connection established\r\nProxy-Agent: mock\r\n\r\n');
    splice(client, port, established, () => client.end('HTTP/1.1 502 Bad Gateway\r\n\r\n'));
  }

  const server = tls ? https.createServer(tls, forward) : http.createServer(forward);
  return listen(server.on('connect', tunnel), { requests });
}

/** `requests` has the host that each client asked for, and for SOCKS5 its address type. */
export function startSocksProxy({
  version = 5,
  user,
  password,
}: {
  version?: 4 | 5;
  user?: string;
  password?: string;
} = {}) {
  const requests: { host: string; addressType?: number }[] = [];
  const next = async (client): Promise<Buffer> => (await once(client, 'data'))[0];

  async function serve4(client, message: Buffer) {
    const reply = (code) => Buffer.of(0, code, 0, 0, 0, 0, 0, 0);
    if (message[1] !== 1) return client.end(reply(0x5b));
    const [, name] = message.toString('latin1', 8).split('\0');
    requests.push({ host: name || message.subarray(4, 8).join('.') });
    splice(
      client,
      message.readUInt16BE(2),
      () => client.write(reply(0x5a)),
      () => client.end(reply(0x5b)),
    );
  }

  async function serve5(client, greeting: Buffer) {
    const method = user === undefined ? 0 : 2;
    if (!greeting.subarray(2).includes(method)) return client.end(Buffer.of(5, 0xff));
    client.write(Buffer.of(5, method));
    if (user !== undefined) {
      const expected = Buffer.from([
        1,
        user.length,
        ...Buffer.from(user),
        password.length,
        ...Buffer.from(password),
      ]);
      if (!(await next(client)).equals(expected)) return client.end(Buffer.of(1, 1));
      client.write(Buffer.of(1, 0));
    }
    const message = await next(client);
    const addressType = message[3];
    requests.push({
      addressType,
      host: addressType === 3 ? message.subarray(5, -2).toString() : message.subarray(4, -2).join('.'),
    });
    const reply = (code) => Buffer.of(5, code, 0, 1, 0, 0, 0, 0, 0, 0);
    splice(
      client,
      message.readUInt16BE(message.length - 2),
      () => client.write(reply(0)),
      () => client.end(reply(5)),
    );
  }

  async function serve(client) {
    const first = await next(client);
    if (first[0] !== version) return client.end();
    await (version === 4 ? serve4 : serve5)(client, first);
  }

  return listen(
    net.createServer((client) => serve(client).catch(() => client.destroy())),
    { requests },
  );
}
