import { createPrivateKey, X509Certificate } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { AuthorityInfo } from '../../../shared/contract/traffic.ts';
import { CachescopeError, codeOf, messageOf } from '../../../shared/errors.ts';
import { readPem } from '../../client/transport/pem.ts';
import { withFileLock, writeWholeSync } from '../../files.ts';
import { CertificateAuthority } from './authority.ts';

export interface SavedAuthority {
  authority: CertificateAuthority;
  info: AuthorityInfo;
}

/** The authority in the home folder, which is made at its first use. With `renew`, a new one takes its place. */
export async function savedAuthority(home: string, { renew = false } = {}): Promise<SavedAuthority> {
  const folder = join(home, 'ca');
  // The key's file holds the certificate too, so that one rename replaces the pair.
  const keyPath = join(folder, 'key.pem');
  const path = join(folder, 'certificate.pem');
  const made = renew || !existsSync(keyPath) ? await newPair() : undefined;

  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const { certificate, key, isNew } = withFileLock(`${keyPath}.lock`, () => {
      const isNew = made !== undefined && (renew || !existsSync(keyPath));
      if (isNew) writeWholeSync(keyPath, made);
      chmodSync(keyPath, 0o600);
      const pair = readPair(keyPath);
      const pem = pair.certificate.toString();
      if (!existsSync(path) || readFileSync(path, 'utf8') !== pem) writeWholeSync(path, pem);
      return { ...pair, isNew };
    });
    return {
      authority: await CertificateAuthority.load(certificate.toString(), key),
      info: {
        path,
        fingerprint: certificate.fingerprint256,
        expiresAt: Date.parse(certificate.validTo),
        isNew,
      },
    };
  } catch (cause) {
    const remedy = /^E[A-Z]+$/.test(codeOf(cause) ?? '')
      ? 'Check the folder’s permissions.'
      : 'Make a new one with "cachescope ca --renew".';
    const message = `The certificate authority in ${folder} cannot be used: ${messageOf(cause)}. ${remedy}`;
    throw new CachescopeError('INVALID_SETTING', message, { cause });
  }
}

async function newPair(): Promise<string> {
  const authority = await CertificateAuthority.create('Cachescope local proxy', { exportable: true });
  return (await authority.exportKey()) + authority.certificate;
}

function readPair(path: string): { certificate: X509Certificate; key: Buffer<ArrayBuffer> } {
  const pem = readPem(readFileSync(path), 'key file');
  const certificate = new X509Certificate(pem);
  const key = createPrivateKey({ key: pem, passphrase: '' });
  if (!certificate.checkPrivateKey(key)) throw new Error('its key does not belong to its certificate');
  if (Date.parse(certificate.validTo) < Date.now()) throw new Error('it has expired');
  return { certificate, key: Buffer.from(key.export({ type: 'pkcs8', format: 'der' })) };
}
