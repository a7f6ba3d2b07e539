import { once } from 'node:events';
import net, { type Socket } from 'node:net';
import tls, { type SecureContext } from 'node:tls';
import type { buildConnector } from 'undici';
import type { ClientCertificate } from './certificates.ts';
import { tlsFailure } from './failures.ts';
import { systemLookup } from './lookup.ts';
import type { ConnectOptions } from './options.ts';

/** Requests keep their own time. This only frees a socket that all of them have given up on. */
const ABANDON_AFTER_MS = 5 * 60 * 1000;

export interface ConnectorOptions extends ConnectOptions {
  authorities: string[] | undefined;
  certificate: ClientCertificate | undefined;
}

/** Opens the sockets that undici speaks HTTP over. */
export class Connector {
  readonly #options: ConnectorOptions;
  readonly #opening = new Set<Socket>();
  readonly #http2Hosts = new Set<string>();
  #secureContext: SecureContext | undefined;

  constructor(options: ConnectorOptions) {
    this.#options = options;
  }

  readonly connect: buildConnector.connector = ({ hostname, port, protocol, host = hostname }, callback) => {
    const isSecure = protocol === 'https:';
    this.#open(hostname, Number(port) || (isSecure ? 443 : 80), isSecure).then(
      (socket) => {
        if (socket instanceof tls.TLSSocket) this.#noteProtocol(host, socket.alpnProtocol);
        callback(null, socket);
      },
      (error: Error) => callback(error, null),
    );
  };

  /** undici does not say which version a response came in, so this goes by what the host last agreed to. */
  httpVersion(url: URL): string {
    return url.protocol === 'https:' && this.#http2Hosts.has(url.host) ? '2' : '1.1';
  }

  close(): void {
    for (const socket of this.#opening) socket.destroy(new Error('the client was closed'));
  }

  #noteProtocol(host: string, protocol: string | false | null): void {
    if (protocol === 'h2') this.#http2Hosts.add(host);
    else this.#http2Hosts.delete(host);
  }

  async #open(host: string, port: number, isSecure: boolean): Promise<Socket> {
    const { lookup = systemLookup } = this.#options;
    const socket = await this.#ready(
      net.connect({ host, port, lookup, noDelay: true, keepAlive: true }),
      'connect',
    );
    if (!isSecure) return socket;
    try {
      return await this.#ready(this.#secure(socket, host), 'secureConnect');
    } catch (error) {
      socket.destroy();
      throw tlsFailure(error, host);
    }
  }

  #secure(socket: Socket, host: string): Socket {
    const { authorities, certificate, minTlsVersion, maxTlsVersion, verifyTls, http2 = true } = this.#options;
    this.#secureContext ??= tls.createSecureContext({
      ...certificate,
      ca: authorities,
      minVersion: minTlsVersion,
      maxVersion: maxTlsVersion,
    });
    const secured = tls.connect({
      socket,
      host,
      servername: net.isIP(host) ? undefined : host,
      secureContext: this.#secureContext,
      rejectUnauthorized: verifyTls !== false,
      ALPNProtocols: http2 ? ['h2', 'http/1.1'] : ['http/1.1'],
    });
    // Node leaves the socket open after a late alert, and undici would report its end instead of the alert.
    return secured.once('error', () => secured.destroy());
  }

  async #ready(socket: Socket, event: string): Promise<Socket> {
    const timer = setTimeout(
      () => socket.destroy(new Error('the connection timed out')),
      ABANDON_AFTER_MS,
    ).unref();
    this.#opening.add(socket.unref());
    try {
      await once(socket, event);
      return socket.ref();
    } finally {
      clearTimeout(timer);
      this.#opening.delete(socket);
    }
  }
}
