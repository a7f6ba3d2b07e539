import { constants } from 'node:crypto';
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
    this.#target ??= this.#profile(this.#options.certificate);
    return this.#target;
  }

  /** The client certificate is for the target, and is not shown to a proxy. */
  get proxy(): TlsProfile {
    this.#proxy ??= this.#profile(undefined);
    return this.#proxy;
  }

  #profile(certificate: ClientCertificate | undefined): TlsProfile {
    const { authorities, minTlsVersion, maxTlsVersion: maxVersion, verifyTls } = this.#options;
    const minVersion = minTlsVersion ?? (isLegacy(maxVersion) ? maxVersion : undefined);
    return {
      secureContext: tls.createSecureContext({
        ...certificate,
        ca: trusted(authorities),
        minVersion,
        maxVersion,
        ...(isLegacy(minVersion) && legacyOptions()),
      }),
      verify: verifyTls !== false,
      protocols: ['http/1.1'],
    };
  }
}

function isLegacy(version: tls.SecureVersion | undefined): boolean {
  return version === 'TLSv1' || version === 'TLSv1.1';
}

/** OpenSSL 3 refuses the signatures and the renegotiation of such servers. Electron's BoringSSL has no levels. */
function legacyOptions(): tls.SecureContextOptions {
  if (process.versions.electron) return {};
  return {
    ciphers: `${tls.DEFAULT_CIPHERS}:@SECLEVEL=0`,
    secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT,
  };
}

function trusted({ only, extra }: Authorities): string[] | undefined {
  if (extra.length === 0) return only;
  return [...(only ?? tls.getCACertificates?.('default') ?? tls.rootCertificates), ...extra];
}
