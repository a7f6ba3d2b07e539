import { createHash } from 'node:crypto';
import { type AuthParameters, type Challenge, formatParameters, parseChallenges } from './challenges.ts';
import { DigestLogin, digestStrength } from './digest.ts';
import { hmacDigestLogin } from './hmac-digest.ts';
import { type Credentials, type Login, randomNonce, timestamp, utf8Bytes } from './login.ts';

/** Strongest first. Each throws if the challenge has an option that it does not implement. */
const SCHEMES = new Map<string, (credentials: Credentials, challenge: AuthParameters) => Login>([
  ['hmacdigest', hmacDigestLogin],
  ['digest', (credentials, challenge) => new DigestLogin(credentials, challenge)],
  ['wsse', wsseLogin],
  ['basic', basicLogin],
]);

/** The challenges in the lines of WWW-Authenticate or Proxy-Authenticate. A bad line spoils no other. */
export function readChallenges(lines: readonly string[]): { challenges: Challenge[]; isMalformed: boolean } {
  const parsed = lines.flatMap((line) => parseChallenges(line) ?? [undefined]);
  const challenges = parsed.filter(isComplete);
  return { challenges, isMalformed: challenges.length < parsed.length };
}

/**
 * A login for the strongest challenge that can be answered, or `undefined` if no scheme is known.
 * If each known one has an option that is not implemented, it throws the error of the strongest.
 */
export function chooseLogin(challenges: readonly Challenge[], credentials: Credentials): Login | undefined {
  let firstError: unknown;
  for (const [scheme, createLogin] of SCHEMES) {
    const offers = challenges.filter((offer) => offer.scheme === scheme).map((offer) => offer.parameters);
    for (const offer of offers.sort((a, b) => digestStrength(b) - digestStrength(a))) {
      try {
        return createLogin(credentials, offer);
      } catch (error) {
        firstError ??= error;
      }
    }
  }
  if (firstError !== undefined) throw firstError;
  return undefined;
}

function isComplete(challenge: Challenge | undefined): challenge is Challenge {
  return challenge !== undefined && (challenge.scheme !== 'digest' || challenge.parameters.has('nonce'));
}

/** RFC 7617, always in UTF-8. */
export function basicLogin({ name, password }: Credentials): Login {
  const authorization = `Basic ${btoa(utf8Bytes(`${name}:${password}`))}`;
  return { scheme: 'Basic', authorize: () => ({ authorization }) };
}

/** WSSE UsernameToken as the Atom API defines it: the nonce is sent as it is hashed, not in Base64. */
function wsseLogin(credentials: Credentials): Login {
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
