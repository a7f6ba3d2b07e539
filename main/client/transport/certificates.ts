import { createPrivateKey, X509Certificate } from 'node:crypto';
import { CachescopeError, codeOf, messageOf } from '../../../shared/errors.ts';
import { type Domain, isInDomain, parseDomain } from '../auth/domain.ts';
import { type PemSource, readPem } from './pem.ts';

export interface ClientCertificate {
  key: string;
  cert: string;
  passphrase: string | undefined;
  fingerprint: string;
}

/** The certificates with which a client proves who it is, each for one domain. */
export class ClientCertificates {
  readonly #added: { domain: Domain | undefined; certificate: ClientCertificate }[] = [];

  /** An empty `domain` stands for every host. Of several that fit a URL, the last added is used. */
  add(keySource: PemSource, certSource: PemSource, domain: string, passphrase?: string): void {
    const key = readPem(keySource, 'private key');
    const cert = readPem(certSource, 'client certificate');
    const certificate = { key, cert, passphrase, fingerprint: checkPair(key, cert, passphrase) };
    this.#added.push({ domain: domain ? parseDomain(domain) : undefined, certificate });
  }

  for(url: URL): ClientCertificate | undefined {
    if (url.protocol !== 'https:') return undefined;
    return this.#added.findLast(({ domain }) => domain === undefined || isInDomain(url, domain))?.certificate;
  }
}

/** Fails now, with the cause, rather than in a later handshake. Gives the certificate's fingerprint. */
function checkPair(key: string, cert: string, passphrase: string | undefined): string {
  let problem = 'the key does not belong to the certificate. Give the two that were issued together';
  try {
    const certificate = new X509Certificate(cert);
    // An empty passphrase keeps OpenSSL from asking for one at the terminal.
    if (certificate.checkPrivateKey(createPrivateKey({ key, passphrase: passphrase ?? '' })))
      return certificate.fingerprint256;
  } catch (error) {
    const isLocked = key.includes('ENCRYPTED') && codeOf(error) !== 'ERR_OSSL_PEM_NO_START_LINE';
    problem = isLocked
      ? `the key is encrypted, and the passphrase is ${passphrase ? 'wrong' : 'missing'}`
      : `${messageOf(error)}. Give the key first, and then the certificate`;
  }
  throw new CachescopeError('INVALID_INPUT', `The client certificate cannot be used: ${problem}.`);
}
