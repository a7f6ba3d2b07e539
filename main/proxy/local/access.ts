import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { type AddressInfo, isIPv4, type Socket } from 'node:net';
import { getHeader, type HeaderList, unflatten, withoutHeaders } from '../../../shared/headers.ts';
import { endToEndHeaders } from '../../policy/storability.ts';
import { RequestRefused } from './refusal.ts';
import { newPseudonym } from './via.ts';

interface AccessOptions {
  address: AddressInfo;
  isReverse: boolean;
  password: string | undefined;
  forbiddenPorts: () => number[];
}

const LOOPBACK_HOST = /^(?:127(?:\.\d{1,3}){3}|(?:[\w-]+\.)*localhost|\[::1\])(?::\d+)?$/i;
const CHALLENGE = 'Basic realm="Cachescope", charset="UTF-8"';

/** The transport writes the target's Host, Node has answered Expect, and trailers are not passed on. */
const NOT_FORWARDED = ['host', 'expect', 'trailer'];

export function isLoopback(host: string): boolean {
  const address = unmapped(host);
  return isIPv4(address) ? address.startsWith('127.') : address === '::1' || /^localhost$/i.test(address);
}

function unmapped(address: string): string {
  return address.replace(/^::ffff:/i, '');
}

/** Decides who may use the proxy, and where it will not connect. */
export class AccessControl {
  readonly pseudonym = newPseudonym();
  readonly #options: AccessOptions;
  readonly #checksHost: boolean;
  readonly #passwordDigest: Buffer | undefined;

  constructor(options: AccessOptions) {
    this.#options = options;
    this.#checksHost = options.isReverse && isLoopback(options.address.address);
    this.#passwordDigest = options.password ? digest(options.password) : undefined;
  }

  /** The headers to send on. It throws a Refusal if the request may not pass. */
  admit(request: IncomingMessage, { isLoggedIn = false } = {}): HeaderList {
    const received = unflatten(request.rawHeaders);
    if (getHeader(received, 'via')?.includes(this.pseudonym)) throw loop();
    if (this.#checksHost && request.url?.startsWith('/')) checkHost(request);
    const headers = withoutHeaders(
      endToEndHeaders(isLoggedIn ? received : this.#logIn(received)),
      NOT_FORWARDED,
    );
    return [...headers, ['Via', `${request.httpVersion} ${this.pseudonym}`]];
  }

  /** On any host, since an upstream proxy may resolve a name to this computer unseen. */
  checkTunnelPort(port: number): void {
    if (this.#options.forbiddenPorts().includes(port)) throw inspector(port);
  }

  /** Judges a new connection by where it really ended, whatever name or route led there. */
  readonly refusePeer = ({ remoteAddress = '', remotePort = 0, localAddress }: Socket): Error | undefined => {
    if (!isLoopback(remoteAddress) && remoteAddress !== localAddress) return undefined;
    const { address, port } = this.#options.address;
    const isOwnAddress = ['0.0.0.0', '::', unmapped(remoteAddress)].includes(address);
    if (isOwnAddress && remotePort === port) return loop();
    return this.#options.forbiddenPorts().includes(remotePort) ? inspector(remotePort) : undefined;
  };

  /** The headers without the proxy's password, which is not for the origin. */
  #logIn(headers: HeaderList): HeaderList {
    const expected = this.#passwordDigest;
    if (expected === undefined || hasPassword(headers, 'proxy-authorization', expected)) return headers;
    const message = 'This proxy needs its password. Send it by Basic authentication, with any user name.';
    if (!this.#options.isReverse) throw new RequestRefused(407, message, [['Proxy-Authenticate', CHALLENGE]]);
    if (hasPassword(headers, 'authorization', expected)) return withoutHeaders(headers, ['authorization']);
    throw new RequestRefused(401, message, [['WWW-Authenticate', CHALLENGE]]);
  }
}

/** A web page could otherwise read the cache, by pointing a name of its own at loopback. */
function checkHost({ headers: { host } }: IncomingMessage): void {
  if (host === undefined || LOOPBACK_HOST.test(host)) return;
  throw new RequestRefused(403, 'The Host header does not name this computer. Use 127.0.0.1 or localhost.');
}

function digest(password: string | Buffer): Buffer {
  return createHash('sha256').update(password).digest();
}

/** Digests are compared, so that the time taken tells nothing of the password's length either. */
function hasPassword(headers: HeaderList, name: string, expected: Buffer): boolean {
  const [, encoded = ''] = /^Basic +(\S+)$/i.exec(getHeader(headers, name) ?? '') ?? [];
  const login = Buffer.from(encoded, 'base64');
  return timingSafeEqual(digest(login.subarray(login.indexOf(':') + 1)), expected);
}

function loop(): RequestRefused {
  return new RequestRefused(
    508,
    'The request leads back to this proxy. Check the URL, the origin, and that neither http_proxy nor the active profile names the proxy itself.',
  );
}

function inspector(port: number): RequestRefused {
  return new RequestRefused(403, `Port ${port} belongs to the inspector. Open it without the proxy.`);
}
