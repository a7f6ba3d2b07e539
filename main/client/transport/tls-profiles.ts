import tls from 'node:tls';
import type { ClientCertificate } from './certificates.ts';
import type { Authorities, ConnectOptions } from './options.ts';
import type { TlsProfile } from './sockets.ts';

export interface TlsOptions extends Omit<ConnectOptions, 'fallbackToDirect' | 'extraCaCerts'> {
  authorities: Authorities;
  certificate?: ClientCertificate | undefined;
}

/** How TLS is spoken to targets and to a proxy. Each is made at first use, since reading the roots is slow. */
export class TlsProfiles {
  readonly #options: TlsOptions;
  #target: TlsProfile | undefined;
  #proxy: TlsProfile | undefined;

  constructor(options: TlsOptions) {
    this.#options = options;
  }

  get target(): TlsProfile {
    this.#target ??= this.#profile(this.#options.certificate, this.#options.http2 ?? true);
    return this.#target;
  }

  /** The client certificate is for the target, and is not shown to a proxy. */
  get proxy(): TlsProfile {
    this.#proxy ??= this.#profile(undefined, false);
    return this.#proxy;
  }

  #profile(certificate: ClientCertificate | undefined, http2: boolean): TlsProfile {
    const { authorities, minTlsVersion: minVersion, maxTlsVersion: maxVersion, verifyTls } = this.#options;
    return {
      secureContext: tls.createSecureContext({
        ...certificate,
        ca: trusted(authorities),
        minVersion,
        maxVersion,
      }),
      verify: verifyTls !== false,
      protocols: http2 ? ['h2', 'http/1.1'] : ['http/1.1'],
    };
  }
}

function trusted({ only, extra }: Authorities): string[] | undefined {
  if (extra.length === 0) return only;
  return [...(only ?? tls.getCACertificates?.('default') ?? tls.rootCertificates), ...extra];
}
