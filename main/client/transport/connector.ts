import { once } from 'node:events';
import net, { type LookupFunction, type Socket } from 'node:net';
import tls from 'node:tls';
import type { buildConnector } from 'undici';
import { tlsFailure } from './failures.ts';
import { systemLookup } from './lookup.ts';

/** Requests keep their own time. This only frees a socket that all of them have given up on. */
const ABANDON_AFTER_MS = 5 * 60 * 1000;

export interface ConnectOptions {
  /** Resolves host names in place of `dns.lookup`. */
  lookup?: LookupFunction;
  /** The certificate authorities to trust in place of Node's, as PEM. */
  caCerts?: string | Buffer;
}

/** Opens the sockets that undici speaks HTTP over. */
export class Connector {
  readonly #options: ConnectOptions;
  readonly #opening = new Set<Socket>();

  constructor(options: ConnectOptions) {
    this.#options = options;
  }

  readonly connect: buildConnector.connector = ({ hostname, port, protocol }, callback) => {
    const isSecure = protocol === 'https:';
    this.#open(hostname, Number(port) || (isSecure ? 443 : 80), isSecure).then(
      (socket) => callback(null, socket),
      (error: Error) => callback(error, null),
    );
  };

  close(): void {
    for (const socket of this.#opening) socket.destroy(new Error('the client was closed'));
  }

  async #open(host: string, port: number, isSecure: boolean): Promise<Socket> {
    const { lookup = systemLookup, caCerts: ca } = this.#options;
    const socket = await this.#ready(
      net.connect({ host, port, lookup, noDelay: true, keepAlive: true }),
      'connect',
    );
    if (!isSecure) return socket;
    const servername = net.isIP(host) ? undefined : host;
    try {
      return await this.#ready(
        tls.connect({ socket, host, servername, ca, ALPNProtocols: ['http/1.1'] }),
        'secureConnect',
      );
    } catch (error) {
      throw tlsFailure(error, host);
    }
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
