import { createHash } from 'node:crypto';
import { formatParameters } from './challenges.ts';
import { type Credentials, type Login, randomNonce, timestamp, utf8Bytes } from './login.ts';

/** WSSE UsernameToken as the Atom API defines it: the nonce is sent as it is hashed, not in Base64. */
export function wsseLogin(credentials: Credentials): Login {
  return {
    scheme: 'WSSE',
    authorize: () => ({
      authorization: 'WSSE profile="UsernameToken"',
      extraHeaders: [['X-WSSE', usernameToken(credentials)]],
    }),
  };
}

function usernameToken({ name, password }: Credentials): string {
  const nonce = randomNonce();
  const created = timestamp();
  return `UsernameToken ${formatParameters({
    Username: utf8Bytes(name),
    PasswordDigest: createHash('sha1').update(`${nonce}${created}${password}`).digest('base64'),
    Nonce: nonce,
    Created: created,
  })}`;
}
