import type { LookupFunction } from 'node:net';
import type { SecureVersion } from 'node:tls';
import { type PemSource, readPem } from './pem.ts';

export interface ConnectOptions {
  /** Resolves host names in place of `dns.lookup`. */
  lookup?: LookupFunction;
  /** The certificate authorities to trust in place of Node's: PEM text, bytes, or the path of a file. */
  caCerts?: PemSource | readonly PemSource[];
  /** With `false`, any certificate is accepted, and anyone on the way can read and change the traffic. @default true */
  verifyTls?: boolean;
  /** @default 'TLSv1.2' */
  minTlsVersion?: SecureVersion;
  /** @default 'TLSv1.3' */
  maxTlsVersion?: SecureVersion;
  /** Use HTTP/2 where an https server offers it. @default true */
  http2?: boolean;
}

/** Reads the certificate authorities now, so that a wrong path fails before any request. */
export function loadAuthorities({ caCerts }: ConnectOptions): string[] | undefined {
  return caCerts === undefined
    ? undefined
    : [caCerts].flat().map((source) => readPem(source, 'CA certificate'));
}
