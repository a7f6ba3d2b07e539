import net, { type Socket } from 'node:net';
import { CachescopeError, codeOf, messageOf } from '../../../../shared/errors.ts';
import type { HeaderList } from '../../../../shared/headers.ts';
import { overlay } from '../../../../shared/headers.ts';
import { TlsFailed } from '../../../../shared/http-errors.ts';
import { hostAndPort, type ProxyInfo } from '../../../../shared/proxy/info.ts';
import type { ResponseHead } from '../../messages.ts';
import { isUnknownHost } from '../failures.ts';
import { openTcp, type SocketContext, startTls } from '../sockets.ts';
import type { TlsProfiles } from '../tls-profiles.ts';
import { exchangeHeads, type RequestHead, statusLine } from './http-head.ts';
import { type Endpoint, ProxyFailed, type ProxyHop } from './proxy-failed.ts';
import { isLoginRefusal, ProxyLogin } from './proxy-login.ts';
import { refusalOf } from './refusals.ts';
import { socks4, socks5 } from './socks.ts';
import { NO_TRACE } from './trace.ts';

/** Whether a request goes to the proxy whole, in absolute form, and not through a tunnel (RFC 9112 §3.2.2). */
export function isForwarded(proxy: ProxyInfo, url: URL): boolean {
  return url.protocol === 'http:' && (proxy.type === 'http' || proxy.type === 'https');
}

/** One proxy, with the login that its connections share. Whatever goes wrong with it is a ProxyFailed. */
export class Upstream {
  readonly login: ProxyLogin;
  readonly #proxy: ProxyInfo;
  readonly #tls: TlsProfiles;

  readonly #headers: HeaderList;

  /** `headers` are for an HTTP proxy, with each request. */
  constructor(proxy: ProxyInfo, tls: TlsProfiles, headers: HeaderList = []) {
    this.login = new ProxyLogin(proxy);
    this.#proxy = proxy;
    this.#tls = tls;
    this.#headers = headers;
  }

  /** The headers of `request`, with those for the proxy and its login in place of any of the same names. */
  withOwnHeaders({ method, target, headers }: RequestHead): HeaderList {
    return overlay(overlay(headers, this.#headers), this.login.headersFor(method, target));
  }

  /** A connection to the proxy itself. `target` is only for the words of a failure. */
  async open(target: Endpoint, context: SocketContext): Promise<Socket> {
    const proxy = this.#proxy;
    try {
      const socket = await openTcp(proxy, context);
      if (proxy.type !== 'https') return socket;
      context.trace.begin('proxy-tls');
      return await startTls(socket, proxy.host, this.#tls.proxy, context);
    } catch (error) {
      throw unreachable(error, { proxy, target });
    }
  }

  /** A connection through the proxy to `target`. */
  async tunnel(target: Endpoint, context: SocketContext): Promise<Socket> {
    const proxy = this.#proxy;
    const { trace } = context;
    if (proxy.type === 'socks4' || proxy.type === 'socks5') {
      const socket = await this.open(target, context);
      trace.begin('handshake');
      await this.#speak(socket, target, async () => {
        const destination = await destinationOf({ proxy, target }, context);
        await (proxy.type === 'socks4' ? socks4 : socks5)({ socket, proxy, target, destination, trace });
      });
      return socket;
    }
    const authority = hostAndPort(target);
    const request: RequestHead = {
      method: 'CONNECT',
      target: authority,
      headers: [
        ['Host', authority],
        ['User-Agent', 'Cachescope'],
      ],
    };
    const { socket, head } = await this.ask(request, target, context);
    if (head.status >= 300) {
      socket.destroy();
      if (proxy.user) trace.begin('connect');
      throw refusalOf(head, { proxy, target }, 'CONNECT');
    }
    return socket;
  }

  /** Sends an HTTP proxy a request without a body, on a new connection for each try at logging in. */
  async ask(
    request: RequestHead,
    target: Endpoint,
    context: SocketContext,
  ): Promise<{ socket: Socket; head: ResponseHead }> {
    const { trace } = context;
    for (let tries = 1; ; tries++) {
      const socket = await this.open(target, tries === 1 ? context : { ...context, trace: NO_TRACE });
      if (tries === 1) trace.begin('handshake');
      const headers = this.withOwnHeaders(request);
      const head = await this.#speak(socket, target, () =>
        exchangeHeads(socket, { ...request, headers }, trace),
      );
      const isRefused = isLoginRefusal(head);
      if (tries === 1) {
        trace.found(`${request.method} was answered with ${statusLine(head)}.`);
        if (isRefused || this.#proxy.user) trace.begin('login');
      }
      if (!isRefused) {
        if (this.#proxy.user)
          trace.found(`The ${this.login.scheme} login of ${this.#proxy.user} was not refused.`);
        return { socket, head };
      }
      socket.destroy();
      this.login.answer(head, tries, { proxy: this.#proxy, target });
    }
  }

  async #speak<Result>(socket: Socket, target: Endpoint, exchange: () => Promise<Result>): Promise<Result> {
    try {
      return await exchange();
    } catch (cause) {
      socket.destroy();
      if (cause instanceof CachescopeError) throw cause;
      const detail = codeOf(cause) === 'ECONNRESET' ? 'it reset the connection' : messageOf(cause);
      throw new ProxyFailed('not-a-proxy', { proxy: this.#proxy, target }, { detail, cause });
    }
  }
}

function unreachable(cause: unknown, hop: ProxyHop): ProxyFailed {
  if (cause instanceof TlsFailed) {
    return cause.untrustedIssuer === undefined
      ? new ProxyFailed('tls-failed', hop, { detail: cause.message, cause })
      : new ProxyFailed('untrusted-certificate', hop, {
          detail: `${hop.proxy.host} was issued by ${cause.untrustedIssuer}`,
          cause,
        });
  }
  const code = codeOf(cause) ?? '';
  if (isUnknownHost(code)) return new ProxyFailed('unknown-host', hop, { cause });
  if (code === 'ECONNREFUSED') return new ProxyFailed('port-closed', hop, { cause });
  if (code === 'ETIMEDOUT') return new ProxyFailed('port-silent', hop, { cause });
  return new ProxyFailed('no-route', hop, { detail: code || messageOf(cause), cause });
}

/** What a SOCKS proxy is asked for: the target's name, or its address if names are resolved here. */
function destinationOf(hop: ProxyHop, { lookup, trace }: SocketContext): Promise<string> {
  const { proxy, target } = hop;
  if (proxy.remoteDns || net.isIP(target.host)) return Promise.resolve(target.host);
  return new Promise((resolve, reject) => {
    lookup(target.host, { all: true }, (cause, found) => {
      const addresses = cause
        ? []
        : typeof found === 'string'
          ? [found]
          : found.map(({ address }) => address);
      // The proxy gets one address and no second try, so it gets the kind that every proxy can reach.
      const address = addresses.find(net.isIPv4) ?? (proxy.type === 'socks5' ? addresses[0] : undefined);
      if (address === undefined) return reject(new ProxyFailed('target-unknown', hop, { cause }));
      trace.log('note', `${target.host} is ${address}, as resolved on this computer.`);
      resolve(address);
    });
  });
}
