import { createHmac } from 'node:crypto';
import { getHeader } from '../../../shared/headers.ts';
import { UnimplementedHmacDigestAuthOption } from '../../../shared/http-errors.ts';
import { endToEndHeaders } from '../../policy/storability.ts';
import { type AuthParameters, formatParameters } from './challenges.ts';
import { type Credentials, hashFields, type Login, randomNonce, timestamp, utf8Bytes } from './login.ts';

/** For each option, its values with Node's names for their hashes. The first is the default. */
const HASHES = {
  algorithm: new Map([
    ['HMAC-SHA-1', 'sha1'],
    ['HMAC-MD5', 'md5'],
  ]),
  'pw-algorithm': new Map([
    ['SHA-1', 'sha1'],
    ['MD5', 'md5'],
  ]),
};

/** HMACDigest (draft-sayre-http-hmac-digest), in the form that httplib2 sends. */
export function hmacDigestLogin(credentials: Credentials, challenge: AuthParameters): Login {
  const snonce = challenge.get('snonce');
  if (!snonce) throw unimplemented('has no server nonce (snonce)');
  const requestHash = hashFor('algorithm', challenge);
  const passwordHash = hashFor('pw-algorithm', challenge);
  const username = utf8Bytes(credentials.name);
  const realm = challenge.get('realm') ?? '';
  const salted = hashFields(passwordHash, utf8Bytes(credentials.password) + (challenge.get('salt') ?? ''));
  const key = hashFields(passwordHash, username, salted, realm);

  return {
    scheme: 'HMACDigest',
    isRenewal: ['stale', 'integrity'].includes(challenge.get('reason') ?? ''),
    authorize({ method, target: uri, headers = [] }) {
      const names = [...new Set(endToEndHeaders(headers).map(([name]) => name.toLowerCase()))];
      const values = names.map((name) => getHeader(headers, name)).join('');
      const cnonce = randomNonce();
      const response = createHmac(requestHash, key)
        .update([method, uri, cnonce, snonce, values].join(':'), 'latin1')
        .digest('hex');
      const proof = { username, realm, snonce, cnonce, uri, created: timestamp(), response };
      return { authorization: `HMACDigest ${formatParameters({ ...proof, headers: names.join(' ') })}` };
    },
  };
}

function hashFor(option: keyof typeof HASHES, challenge: AuthParameters): string {
  const known = [...HASHES[option].keys()];
  const asked = challenge.get(option) ?? known[0] ?? '';
  const hash = HASHES[option].get(asked.toUpperCase());
  if (hash === undefined)
    throw unimplemented(`asks for the ${option} ${JSON.stringify(asked)}, not ${known.join(' or ')}`);
  return hash;
}

function unimplemented(problem: string): UnimplementedHmacDigestAuthOption {
  return new UnimplementedHmacDigestAuthOption(
    `The HMACDigest challenge ${problem}. Send an Authorization header of your own instead.`,
  );
}
