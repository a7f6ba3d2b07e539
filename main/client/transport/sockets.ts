import dns from 'node:dns';
import { once } from 'node:events';
import type { LookupFunction } from 'node:net';
import net, { type Socket } from 'node:net';
import tls, { type DetailedPeerCertificate, type SecureContext, type TLSSocket } from 'node:tls';
import type { CertificateInfo } from '../../../shared/proxy/test-result.ts';
import { tlsFailure } from './failures.ts';
import type { Endpoint } from './proxy/proxy-failed.ts';
import type { Trace } from './proxy/trace.ts';

/** What the sockets of one connection have in common. */
export interface SocketContext {
  lookup: LookupFunction;
  /** Is told of each socket, so that it can destroy them when time is up. */
  adopt(socket: Socket): void;
  trace: Trace;
}

export interface TlsProfile {
  secureContext: SecureContext;
  verify: boolean;
  protocols: string[];
}

export async function openTcp(
  { host, port }: Endpoint,
  { lookup, adopt, trace }: SocketContext,
): Promise<Socket> {
  trace.begin(net.isIP(host) ? 'tcp' : 'dns');
  const socket = net.connect({
    host,
    port,
    lookup: tracedLookup(lookup, trace),
    noDelay: true,
    keepAlive: true,
  });
  // Whoever reads next finds the error on the socket.
  adopt(socket.on('error', () => {}));
  await once(socket, 'connect');
  trace.found(`Connected to ${socket.remoteAddress}, port ${port}.`);
  return socket;
}

function tracedLookup(lookup: LookupFunction, trace: Trace): LookupFunction {
  return (host, options, callback) =>
    lookup(host, options, (error, found, family) => {
      if (!error) {
        trace.found(
          `${host} is ${typeof found === 'string' ? found : found.map(({ address }) => address).join(', ')}.`,
        );
        trace.begin('tcp');
      }
      callback(error, found, family);
    });
}

export async function startTls(
  socket: Socket,
  host: string,
  profile: TlsProfile,
  { adopt, trace }: SocketContext,
): Promise<TLSSocket> {
  const secured = tls.connect({
    socket,
    host,
    servername: net.isIP(host) ? undefined : host,
    secureContext: profile.secureContext,
    ALPNProtocols: profile.protocols,
    // Checked below, before a byte is sent, so that a refusal can name the issuer.
    rejectUnauthorized: false,
  });
  // Node leaves the socket open after a late alert.
  adopt(secured.on('error', () => secured.destroy()));
  await once(secured, 'secureConnect').catch((error: unknown) => {
    socket.destroy();
    throw tlsFailure(error, host);
  });

  const chain = chainOf(secured.getPeerCertificate(true));
  trace.sawCertificates(chain);
  if (profile.verify && !secured.authorized) {
    secured.destroy();
    const code = String(secured.authorizationError);
    throw tlsFailure(Object.assign(new Error(code), { code }), host, chain);
  }
  trace.found(`${secured.getProtocol()}, with a certificate from ${chain[0]?.issuer}.`);
  return secured;
}

function chainOf(leaf: DetailedPeerCertificate): CertificateInfo[] {
  const chain = new Set<DetailedPeerCertificate>();
  // A root is its own issuer.
  for (let next = leaf; next?.raw && !chain.has(next); next = next.issuerCertificate) chain.add(next);
  return [...chain].map(({ subject, issuer, subjectaltname, valid_from, valid_to, fingerprint256 }) => ({
    subject: nameOf(subject),
    issuer: nameOf(issuer),
    names: subjectaltname?.split(', ').map((name) => name.replace(/^(?:DNS|IP Address):/, '')) ?? [],
    validFrom: Date.parse(valid_from),
    validTo: Date.parse(valid_to),
    fingerprint: fingerprint256,
  }));
}

function nameOf(name: tls.Certificate | undefined): string {
  return [...new Set([name?.CN, name?.O].flat().filter(Boolean))].join(', ') || 'an unnamed authority';
}

export function destroyOn(signal: AbortSignal, socket: Socket): void {
  const destroy = (): void => void socket.destroy(signal.reason);
  if (signal.aborted) destroy();
  else signal.addEventListener('abort', destroy);
}

const LOOPBACK = [
  { address: '127.0.0.1', family: 4 },
  { address: '::1', family: 6 },
] as const;

/** The system's resolver, except that `*.localhost` is loopback everywhere (RFC 6761 §6.3). */
export const systemLookup: LookupFunction = (hostname, options, callback) => {
  if (!/\.localhost\.?$/.test(hostname)) dns.lookup(hostname, options, callback);
  else if (options.all) process.nextTick(callback, null, [...LOOPBACK]);
  else process.nextTick(callback, null, LOOPBACK[0].address, LOOPBACK[0].family);
};
