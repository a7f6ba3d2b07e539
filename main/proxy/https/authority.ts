import { randomBytes, webcrypto } from 'node:crypto';
import { isIP } from 'node:net';
import { createSecureContext, type SecureContext } from 'node:tls';
import * as x509 from '@peculiar/x509';
import { DAY_MS } from '../../../shared/format.ts';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const AUTHORITY_DAYS = 5 * 365;
/** Browsers refuse a site's certificate that lasts much longer. */
const SITE_DAYS = 365;
const MAX_REMEMBERED_SITES = 1000;
const MAX_COMMON_NAME_CHARS = 64;

x509.cryptoProvider.set(webcrypto);

/** A certificate authority, which vouches for the proxy under the name of any site. */
export class CertificateAuthority {
  readonly #certificate: x509.X509Certificate;
  readonly #key: webcrypto.CryptoKey;
  readonly #sites = new Map<string, Promise<SecureContext>>();

  private constructor(certificate: x509.X509Certificate, key: webcrypto.CryptoKey) {
    this.#certificate = certificate;
    this.#key = key;
  }

  /** Unless it is `exportable`, nothing can read its key. */
  static async create(title: string, { exportable = false } = {}): Promise<CertificateAuthority> {
    const keys = await newKeys(exportable);
    const certificate = await x509.X509CertificateGenerator.createSelfSigned({
      ...newValidity(AUTHORITY_DAYS),
      // Clients pick an issuer by its name, so no two have the same.
      name: [{ O: ['Cachescope'] }, { CN: [`${title} ${randomBytes(4).toString('hex')}`] }],
      keys,
      signingAlgorithm: ALGORITHM,
      extensions: [
        new x509.BasicConstraintsExtension(true, 0, true),
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign | x509.KeyUsageFlags.cRLSign, true),
        await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
      ],
    });
    return new CertificateAuthority(certificate, keys.privateKey);
  }

  /** From PEM text and a PKCS #8 key. */
  static async load(certificate: string, key: Buffer<ArrayBuffer>): Promise<CertificateAuthority> {
    const imported = await webcrypto.subtle.importKey('pkcs8', key, ALGORITHM, false, ['sign']);
    return new CertificateAuthority(new x509.X509Certificate(certificate), imported);
  }

  /** As PEM. */
  get certificate(): string {
    return `${this.#certificate.toString('pem')}\n`;
  }

  exportKey(): Promise<string> {
    return toPem(this.#key);
  }

  /** For a server that answers as `host`, which is a name or an address. */
  contextFor(host: string): Promise<SecureContext> {
    if (this.#sites.size >= MAX_REMEMBERED_SITES) this.#sites.clear();
    // By the day, so that a proxy which runs for years shows no expired certificate.
    const id = `${Math.floor(Date.now() / DAY_MS)} ${host}`;
    const context = this.#sites.get(id) ?? this.issue(host).then(createSecureContext);
    this.#sites.set(id, context);
    return context;
  }

  /** With the extensions that `openssl verify -x509_strict` asks for. */
  async issue(host: string): Promise<{ key: string; cert: string }> {
    const name = host.replace(/\.$/, '');
    const keys = await newKeys(true);
    const certificate = await x509.X509CertificateGenerator.create({
      ...newValidity(SITE_DAYS),
      subject: [{ O: ['Cachescope'] }, { CN: [name.slice(0, MAX_COMMON_NAME_CHARS)] }],
      issuer: this.#certificate.subjectName,
      publicKey: keys.publicKey,
      signingKey: this.#key,
      signingAlgorithm: ALGORITHM,
      extensions: [
        new x509.BasicConstraintsExtension(false, undefined, true),
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
        new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
        new x509.SubjectAlternativeNameExtension(namesOf(name)),
        await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
        await x509.AuthorityKeyIdentifierExtension.create(this.#certificate.publicKey),
      ],
    });
    return { key: await toPem(keys.privateKey), cert: certificate.toString('pem') };
  }
}

function namesOf(host: string): x509.JsonGeneralName[] {
  if (!isIP(host)) return [{ type: 'dns', value: host }];
  // Through a proxy, npm and https-proxy-agent check an address's certificate against the name localhost.
  return [
    { type: 'ip', value: host },
    { type: 'dns', value: 'localhost' },
  ];
}

function newKeys(exportable: boolean): Promise<webcrypto.CryptoKeyPair> {
  return webcrypto.subtle.generateKey(ALGORITHM, exportable, ['sign', 'verify']);
}

/** It starts a day early, for a clock that is behind. A serial number must be positive, with no leading zero. */
function newValidity(days: number): { serialNumber: string; notBefore: Date; notAfter: Date } {
  return {
    serialNumber: `4${randomBytes(16).toString('hex').slice(1)}`,
    notBefore: new Date(Date.now() - DAY_MS),
    notAfter: new Date(Date.now() + days * DAY_MS),
  };
}

async function toPem(key: webcrypto.CryptoKey): Promise<string> {
  return `${x509.PemConverter.encode(await webcrypto.subtle.exportKey('pkcs8', key), 'PRIVATE KEY')}\n`;
}
