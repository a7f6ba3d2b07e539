import { once } from 'node:events';
import { createServer, request } from 'node:http';

/** A proxy for plain http that wants any Basic login, and lists the one of each request that it relays. */
export async function startRelayingProxy() {
  const logins = [];
  const server = createServer(({ url, headers }, response) => {
    const login = headers['proxy-authorization']?.replace('Basic ', '');
    if (!login) return response.writeHead(407, { 'Proxy-Authenticate': 'Basic realm="test"' }).end();
    logins.push(atob(login));
    request(url, { agent: false }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    ).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: server.address().port, logins, close: () => void server.close().closeAllConnections() };
}
