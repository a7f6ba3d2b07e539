import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { certificatesIn } from '../../client/transport/pem.ts';

/** Java's usual one. It guards nothing, as the store holds no key. */
const PASSWORD = 'changeit';
const JKS = { magic: 0xfeedfeed, version: 2, trustedCertificate: 2, salt: 'Mighty Aphrodite' };

/** A JKS file of these certificates. Writing it here spares each run a start of keytool, and works without one. */
export function trustStoreOf(certificates: string[]): Buffer {
  const entries = certificates.map((block, index) => {
    const der = Buffer.from(block.replace(/-----.*?-----/g, ''), 'base64');
    return Buffer.concat([
      uint32(JKS.trustedCertificate),
      text(`ca${index}`),
      Buffer.alloc(8),
      text('X.509'),
      uint32(der.length),
      der,
    ]);
  });
  const body = Buffer.concat([uint32(JKS.magic), uint32(JKS.version), uint32(entries.length), ...entries]);
  const digest = createHash('sha1')
    .update(Buffer.from(PASSWORD, 'utf16le').swap16())
    .update(JKS.salt)
    .update(body)
    .digest();
  return Buffer.concat([body, digest]);
}

/** For JAVA_TOOL_OPTIONS, in which a later property beats an earlier one. */
export function javaOptions({ hostname, port }: URL, trustStore: string): string {
  return [
    ...['http', 'https'].flatMap((scheme) => [
      `-D${scheme}.proxyHost=${hostname}`,
      `-D${scheme}.proxyPort=${port}`,
    ]),
    // Only an empty list lets loopback through a proxy.
    '-Dhttp.nonProxyHosts=',
    `"-Djavax.net.ssl.trustStore=${trustStore}"`,
    '-Djavax.net.ssl.trustStoreType=JKS',
    `-Djavax.net.ssl.trustStorePassword=${PASSWORD}`,
  ].join(' ');
}

/** The certificates, as PEM, of a trust store that the user's own options name. Only Java can read all its formats. */
export function readOwnTrustStore(env: NodeJS.ProcessEnv): string | undefined {
  const words =
    env.JAVA_TOOL_OPTIONS?.match(/(?:"[^"]*"|'[^']*'|\S)+/g)?.map((word) =>
      word.replace(/(["'])(.*?)\1/g, '$2'),
    ) ?? [];
  const property = (name: string): string | undefined =>
    words.findLast((word) => word.startsWith(`-Djavax.net.ssl.${name}=`))?.replace(/.*?=/, '');
  const path = property('trustStore');
  if (path === undefined) return undefined;

  const keytool = env.JAVA_HOME ? join(env.JAVA_HOME, 'bin', 'keytool') : 'keytool';
  const { stdout } = spawnSync(
    keytool,
    ['-list', '-rfc', '-keystore', path, '-storepass:env', 'STORE_PASSWORD'],
    {
      env: {
        ...env,
        JAVA_TOOL_OPTIONS: undefined,
        STORE_PASSWORD: property('trustStorePassword') ?? PASSWORD,
      },
      encoding: 'utf8',
    },
  );
  const certificates = certificatesIn((stdout ?? '').replaceAll('\r', ''));
  if (certificates.length === 0)
    throw new Error(`keytool cannot list ${path}. Check its path and trustStorePassword.`);
  return certificates.join('');
}

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function text(ascii: string): Buffer {
  return Buffer.from([0, ascii.length, ...Buffer.from(ascii)]);
}
