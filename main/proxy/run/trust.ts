import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import tls from 'node:tls';
import { messageOf } from '../../../shared/errors.ts';
import { certificatesIn, readPem } from '../../client/transport/pem.ts';
import { readOwnTrustStore } from './java.ts';

/** The variables by which programs are told of a file of certificate authorities, in place of their own. */
export const BUNDLE_VARIABLES = [
  'SSL_CERT_FILE',
  'CURL_CA_BUNDLE',
  'REQUESTS_CA_BUNDLE',
  'HTTPLIB2_CA_CERTS',
  'PIP_CERT',
  'GIT_SSL_CAINFO',
  'npm_config_cafile',
  'AWS_CA_BUNDLE',
  'CARGO_HTTP_CAINFO',
  'DENO_CERT',
];
/** This one adds to Node's own. */
export const NODE_VARIABLE = 'NODE_EXTRA_CA_CERTS';

/** Debian, Fedora, openSUSE, and macOS or the BSDs. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

/** The authorities that a program trusts before a run adds its own, as PEM. */
export interface Trust {
  system: string;
  /** By the variable that names them. */
  given: Map<string, string>;
  warnings: string[];
}

export function readTrust(env: NodeJS.ProcessEnv): Trust {
  const trust: Trust = { system: systemAuthorities(), given: new Map(), warnings: [] };
  // Where one of them is set, they often all name the same file.
  const read = new Map<string, string>();
  for (const name of [...BUNDLE_VARIABLES, NODE_VARIABLE, 'SSL_CERT_DIR']) {
    const path = env[name] || env[name.toUpperCase()];
    try {
      if (!path) continue;
      const pem = read.get(path) ?? readAuthorities(path);
      read.set(path, pem);
      trust.given.set(name, pem);
    } catch (error) {
      if (name !== 'SSL_CERT_DIR') trust.warnings.push(`${name} is left out. ${messageOf(error)}`);
    }
  }
  try {
    const java = readOwnTrustStore(env);
    if (java !== undefined) trust.given.set('JAVA_TOOL_OPTIONS', java);
  } catch (error) {
    trust.warnings.push(`The trust store in JAVA_TOOL_OPTIONS is left out: ${messageOf(error)}`);
  }
  return trust;
}

function systemAuthorities(): string {
  const bundle = SYSTEM_BUNDLES.find((path) => existsSync(path));
  try {
    if (bundle !== undefined) return `${readFileSync(bundle, 'latin1')}\n`;
  } catch {
    // Node's own list stands in for it.
  }
  return `${[...tls.rootCertificates, ...(tls.getCACertificates?.('system') ?? [])].join('\n')}\n`;
}

/** Of a file, or of a folder as OpenSSL reads one. A key that stands among them is never copied. */
function readAuthorities(path: string): string {
  const files = statSync(path, { throwIfNoEntry: false })?.isDirectory()
    ? readdirSync(path)
        .filter((name) => /^[\da-f]{8}\.\d+$/.test(name))
        .map((name) => join(path, name))
    : [path];
  const certificates = certificatesIn(files.map((file) => readPem(file, 'file')).join(''));
  if (certificates.length === 0) throw new Error(`${path} holds no certificate.`);
  return certificates.join('');
}

/** All of them, each file once. */
export function everyBundle({ system, given }: Trust): string[] {
  return [...new Set([system, ...given.values()])];
}
