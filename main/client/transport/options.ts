import type { LookupFunction } from 'node:net';
import type { SecureVersion } from 'node:tls';
import { CachescopeError } from '../../../shared/errors.ts';
import type { HeadersInput } from '../request.ts';
import { toHeaderList } from '../request.ts';
import { type PemSource, readPem } from './pem.ts';
import type { ProxyOption } from './proxy/routing.ts';

export interface ConnectOptions {
  /** A proxy's URL or fields, a function that picks one for each URL, or `false` for none. @default the environment's */
  proxy?: ProxyOption;
  /** The hosts that do not use `proxy`, written as in the variable `no_proxy`. */
  noProxy?: string;
  /** Connect directly when the proxy fails, and say so in the response's `notes`. @default false */
  fallbackToDirect?: boolean;
  /** Headers for an HTTP proxy, sent with each CONNECT and each plain http request. */
  proxyHeaders?: HeadersInput;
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
  /** Use HTTP/2 where an https server offers it. A server that speaks nothing else gets it anyway. @default false */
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

const TLS_VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];

/** Refuses now what would otherwise fail each request, with a less telling error. */
export function checkConnectOptions(
  options: Pick<ConnectOptions, 'minTlsVersion' | 'maxTlsVersion' | 'proxyHeaders'>,
): void {
  toHeaderList(options.proxyHeaders ?? []);
  for (const name of ['minTlsVersion', 'maxTlsVersion'] as const) {
    const version = options[name];
    if (version === undefined || TLS_VERSIONS.includes(version)) continue;
    throw new CachescopeError(
      'INVALID_INPUT',
      `${name} must be one of ${TLS_VERSIONS.join(', ')}, not ${String(version)}.`,
    );
  }
}
