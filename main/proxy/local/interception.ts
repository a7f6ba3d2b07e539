import { once } from 'node:events';
import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { TLSSocket } from 'node:tls';
import { hostAndPort } from '../../../shared/proxy/info.ts';
import type { PipelineRequest } from '../../client/messages.ts';
import { endpointOf } from '../../client/transport/proxy/proxy-failed.ts';
import type { CertificateAuthority } from '../https/authority.ts';
import type { Protocol } from '../https/first-bytes.ts';
import { sniff } from '../https/first-bytes.ts';
import type { ProxyContext } from './context.ts';
import { logTunnel, splice } from './tunnels.ts';

/** After this much silence the origin is called, in case it is the one to speak first, as in SSH and SMTP. */
const CLIENT_FIRST_MS = 500;
/** If that call fails, a client that was merely slow has this long, since the cache may have its answer. */
const LATE_CLIENT_MS = 10_000;
const MAX_REMEMBERED_HOSTS = 10_000;

/** Looks into tunnels. HTTP in one, with or without TLS, goes to the proxy's server, and all else passes through. */
export class Interceptor {
  readonly #context: ProxyContext;
  readonly #server: Server;
  readonly #authority: CertificateAuthority;
  /** The hosts for which a client has accepted our certificate. */
  readonly #accepted = new Set<string>();

  constructor(context: ProxyContext, server: Server, authority: CertificateAuthority) {
    this.#context = context;
    this.#server = server;
    this.#authority = authority;
  }

  /** Takes over a client that believes itself connected to the host of `request`, a CONNECT. It never rejects. */
  async intercept(request: PipelineRequest, client: Socket): Promise<void> {
    try {
      const protocol = await this.#listen(request, client);
      if (protocol === 'tls') await this.#decrypt(request, client);
      else if (protocol === 'http')
        this.#serve(client, client, `http://${hostAndPort(endpointOf(request.url))}`);
      else if (protocol === undefined) client.destroy();
    } catch {
      // The traffic log has the cause. The client speaks no protocol in which it could be told.
      client.destroy();
    }
  }

  async #decrypt(request: PipelineRequest, client: Socket): Promise<void> {
    const { host } = endpointOf(request.url);
    const secured = new TLSSocket(client, {
      isServer: true,
      secureContext: await this.#authority.contextFor(host),
      ALPNCallback: ({ protocols }) => (protocols.includes('http/1.1') ? 'http/1.1' : protocols[0]),
    });
    secured.on('error', () => secured.destroy());
    const isSecured = await Promise.race([
      once(secured, 'secure').then(() => true),
      once(secured, 'close').then(() => false),
      once(secured, 'end').then(() => false),
    ]).catch(() => false);

    const protocol = isSecured ? await this.#listen(request, secured) : undefined;
    if (protocol === undefined) {
      secured.destroy();
      // Some clients check the certificate only after the handshake. So does a browser close a spare connection.
      if (!isSecured || !this.#accepted.has(host)) this.#logRefusal(request);
      return;
    }
    if (this.#accepted.size < MAX_REMEMBERED_HOSTS) this.#accepted.add(host);
    if (protocol === 'http') this.#serve(secured, client, request.url.origin);
  }

  /** What the client speaks. With `other`, it has been joined to the origin. */
  async #listen(request: PipelineRequest, client: Socket): Promise<Protocol | undefined> {
    const isSecured = client instanceof TLSSocket;
    const agreed = (isSecured && client.alpnProtocol) || undefined;
    const call = (): Promise<Socket> =>
      this.#context.pipeline.tunnel(request, isSecured ? (agreed ? [agreed] : []) : undefined);
    const heard = new AbortController();
    const spoken = sniff(client, heard.signal);
    const isSlow =
      agreed !== 'http/1.1' &&
      (await Promise.race([spoken.then(() => false), delay(CLIENT_FIRST_MS, true, { ref: false })]));

    const early = isSlow ? call() : undefined;
    const greeted = early?.then(
      (far) => once(far, 'readable', { signal: heard.signal }),
      () => delay(LATE_CLIENT_MS, undefined, { signal: heard.signal }),
    );
    const asOther = (): Protocol => 'other';
    const first = await (greeted ? Promise.race([spoken, greeted.then(asOther, asOther)]) : spoken);
    heard.abort();

    const protocol = first === 'tls' && isSecured ? 'other' : first;
    if (protocol !== 'other')
      void early?.then(
        (far) => far.destroy(),
        () => {},
      );
    else
      await logTunnel(this.#context, request, async () => {
        splice(client, await (early ?? call()));
        return 200;
      });
    return protocol;
  }

  #serve(socket: Socket, carrier: Socket, origin: string): void {
    this.#context.tunnels.set(socket, { origin: new URL(origin).origin, carrier });
    this.#server.emit('connection', socket);
    socket.resume();
  }

  #logRefusal({ url }: PipelineRequest): void {
    const { log, now } = this.#context;
    const reason = { code: 'certificate-refused', host: url.hostname } as const;
    log({
      atMs: now(),
      via: 'proxy',
      method: 'CONNECT',
      url: hostAndPort(endpointOf(url)),
      result: 'failed',
      reason,
      ms: 0,
    });
  }
}
