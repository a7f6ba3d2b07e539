import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { cachescopeHome } from '../../main/home.ts';
import { registerInspector } from '../../main/proxy/local/inspector-ports.ts';
import { isProxied } from '../../main/proxy/local/via.ts';
import type { Relay } from '../../shared/contract/calls.ts';
import { CachescopeError, codeOf, messageOf } from '../../shared/errors.ts';
import { readRendererFile } from '../renderer-files.ts';
import { refuse, serveCall } from './calls.ts';
import { hasToken, isForeign } from './guards.ts';

const CALL_PREFIX = '/api/';

interface BrowserHost {
  /** The token is in the fragment, which a browser never sends or puts in a Referer. */
  url: string;
  close(): Promise<void>;
}

async function serveFile(path: string, response: ServerResponse): Promise<void> {
  const file = await readRendererFile(path);
  if (file !== undefined) response.writeHead(200, file.headers).end(file.body);
  else refuse(response, 404, path === '/' ? 'The window is not built. Run "npm run build".' : 'Not found.');
}

async function route(
  relay: Relay,
  token: string,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  if (isForeign(request)) return refuse(response, 403, 'Cachescope answers only its own page, on loopback.');
  if (isProxied(request.headers.via)) return refuse(response, 403, 'Open the inspector without the proxy.');

  const [path = ''] = (request.url ?? '').split('?', 1);
  if (!path.startsWith(CALL_PREFIX)) {
    const isRead = request.method === 'GET' || request.method === 'HEAD';
    return isRead ? serveFile(path, response) : refuse(response, 405, 'Files take GET.');
  }
  if (!hasToken(request, token)) {
    return refuse(response, 401, 'The token is missing or wrong. Open the address that Cachescope printed.');
  }
  if (request.method !== 'POST') return refuse(response, 405, 'Calls take POST.');
  return serveCall(relay, path.slice(CALL_PREFIX.length), request, response);
}

/** Serves the window and its calls on loopback. Port 0 takes any free port. */
export async function startBrowserHost(relay: Relay, port: number): Promise<BrowserHost> {
  const token = randomBytes(24).toString('hex');
  const server = createServer((request, response) => {
    route(relay, token, request, response).catch(() => response.destroy());
  });
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (cause) {
    const why = codeOf(cause) === 'EADDRINUSE' ? 'it is in use' : messageOf(cause);
    const message = `Cannot listen on port ${port}: ${why}. Choose another, or 0 for any free port.`;
    throw new CachescopeError('INVALID_INPUT', message, { cause });
  }

  const address = server.address() as AddressInfo;
  const unregister = registerInspector(cachescopeHome(), address.port);
  return {
    url: `http://127.0.0.1:${address.port}/#token=${token}`,
    async close(): Promise<void> {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
      unregister();
    },
  };
}
