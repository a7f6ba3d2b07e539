import type { LookupFunction } from 'node:net';
import type { SecureVersion } from 'node:tls';
import { type PemSource, readPem } from './pem.ts';
import type { ProxyOption } from './proxy/routing.ts';

export interface ConnectOptions {
  /** A proxy's URL or fields, a function that picks one for each URL, or `false` for none. @default the environment's */
  proxy?: ProxyOption;
  /** The hosts that do not use `proxy`, written as in the variable `no_proxy`. */
  noProxy?: string;
  /** Connect directly when the proxy fails, and say so in the response's `notes`. @default false */
  fallbackToDirect?: boolean;
  /** Resolves host names in place of `dns.lookup`. */
  lookup?: LookupFunction;
  /** The certificate authorities to trust in place of Node's: PEM text, bytes, or the path of a file. */
  caCerts?: PemSource | readonly PemSource[];
  /** Certificate authorities to trust as well, such as a company's. */
  extraCaCerts?: PemSource | readonly PemSource[];
  /** With `false`, any certificate is accepted, and anyone on the way can read and change the traffic. @default true */
  verifyTls?: boolean;
  /** @default 'TLSv1.2' */
  minTlsVersion?: SecureVersion;
  /** @default 'TLSv1.3' */
  maxTlsVersion?: SecureVersion;
  /** Use HTTP/2 where an https server offers it. @default true */
  http2?: boolean;
}

/** As PEM: those trusted in place of Node's, and those trusted as well. */
export interface Authorities {
  only: string[] | undefined;
  extra: string[];
}

/** Reads the certificate authorities now, so that a wrong path fails before any request. */
export function loadAuthorities({ caCerts, extraCaCerts = [] }: ConnectOptions): Authorities {
  const read = (sources: PemSource | readonly PemSource[]): string[] =>
    [sources].flat().map((source) => readPem(source, 'CA certificate'));
  return { only: caCerts === undefined ? undefined : read(caCerts), extra: read(extraCaCerts) };
}
