import { createHash } from 'node:crypto';
import { tokenList } from '../../../shared/headers.ts';
import { UnimplementedDigestAuthOption } from '../../../shared/http-errors.ts';
import { type AuthParameters, formatParameters } from './challenges.ts';
import {
  type AuthorizationFields,
  type Credentials,
  hashFields,
  type Login,
  randomNonce,
  type SignedRequest,
  utf8Bytes,
} from './login.ts';

/** Weakest first, with Node's names for them. */
const HASHES = new Map([
  ['MD5', 'md5'],
  ['SHA-256', 'sha256'],
  ['SHA-512-256', 'sha512-256'],
]);

/** By preference. `auth` also works for a streamed body, and more servers get it right. */
const QOPS = ['auth', 'auth-int'];

const UNQUOTED = ['username*', 'algorithm', 'nc', 'qop', 'userhash'];

/** Higher for a stronger algorithm. */
export function digestStrength(challenge: AuthParameters): number {
  return [...HASHES.keys()].indexOf(hashName(challenge));
}

/** RFC 7616, and RFC 2069 for a challenge without qop. */
export class DigestLogin implements Login {
  readonly scheme = 'Digest';
  readonly isRenewal: boolean;
  readonly needsBody: boolean;
  readonly scope: readonly string[];
  readonly #credentials: Credentials;
  readonly #challenge: AuthParameters;
  readonly #realm: string;
  readonly #algorithm: string;
  readonly #isSession: boolean;
  readonly #qop: string | undefined;
  /** One for all requests, since a -sess key is made from the first. */
  readonly #cnonce: string;
  #nonce: string;
  #nonceCount = 0;

  constructor(credentials: Credentials, challenge: AuthParameters, cnonce: string = randomNonce()) {
    this.#credentials = credentials;
    this.#challenge = challenge;
    this.#realm = challenge.get('realm') ?? '';
    this.#algorithm = chooseHash(challenge);
    this.#isSession = /-sess$/i.test(challenge.get('algorithm') ?? '');
    this.#qop = chooseQop(challenge);
    this.#cnonce = cnonce;
    this.#nonce = challenge.get('nonce') ?? '';
    this.isRenewal = isTrue(challenge.get('stale'));
    this.needsBody = this.#qop === 'auth-int';
    // §3.3: without a domain, the protection space is the whole origin.
    this.scope = challenge.get('domain')?.match(/[^ \t]+/g) ?? ['/'];
  }

  authorize(request: SignedRequest): AuthorizationFields {
    const qop = this.#qop;
    const nc = (++this.#nonceCount).toString(16).padStart(8, '0');
    const counted = qop === undefined ? [] : [nc, this.#cnonce, qop];
    const parameters = {
      ...this.#user(),
      realm: this.#realm,
      uri: request.target,
      algorithm: this.#challenge.get('algorithm'),
      nonce: this.#nonce,
      nc: qop && nc,
      cnonce: qop || this.#isSession ? this.#cnonce : undefined,
      qop,
      response: this.#hash(this.#secret(), this.#nonce, ...counted, this.#requestHash(request)),
      opaque: this.#challenge.get('opaque'),
    };
    return { authorization: `Digest ${formatParameters(parameters, UNQUOTED)}` };
  }

  update(info: AuthParameters): void {
    const nonce = info.get('nextnonce');
    if (!nonce || nonce === this.#nonce) return;
    this.#nonce = nonce;
    this.#nonceCount = 0;
  }

  /** H(A1), §3.4.2. */
  #secret(): string {
    const { name, password } = this.#credentials;
    const secret = this.#hash(utf8Bytes(name), this.#realm, utf8Bytes(password));
    return this.#isSession ? this.#hash(secret, this.#nonce, this.#cnonce) : secret;
  }

  /** H(A2), §3.4.3. */
  #requestHash({ method, target, body = Buffer.alloc(0) }: SignedRequest): string {
    if (!this.needsBody) return this.#hash(method, target);
    return this.#hash(method, target, createHash(this.#algorithm).update(body).digest('hex'));
  }

  /** §3.4.4. */
  #user(): Record<string, string> {
    const { name } = this.#credentials;
    const username = utf8Bytes(name);
    if (isTrue(this.#challenge.get('userhash')))
      return { username: this.#hash(username, this.#realm), userhash: 'true' };
    // Servers older than RFC 7616, Apache among them, know no username* and expect the raw bytes.
    const isModern = this.#algorithm !== 'md5' || this.#challenge.has('charset');
    return isModern && username !== name
      ? { 'username*': `UTF-8''${percentEncode(username)}` }
      : { username };
  }

  #hash(...fields: string[]): string {
    return hashFields(this.#algorithm, ...fields);
  }
}

function hashName(challenge: AuthParameters): string {
  return (challenge.get('algorithm') ?? 'MD5').toUpperCase().replace(/-SESS$/, '');
}

function chooseHash(challenge: AuthParameters): string {
  const hash = HASHES.get(hashName(challenge));
  if (hash === undefined) throw unimplemented('algorithm', challenge, [...HASHES.keys()]);
  return hash;
}

function chooseQop(challenge: AuthParameters): string | undefined {
  const offered = tokenList(challenge.get('qop'));
  const qop = QOPS.find((known) => offered.includes(known));
  if (qop === undefined && offered.length > 0) throw unimplemented('qop', challenge, QOPS);
  return qop;
}

function isTrue(flag: string | undefined): boolean {
  return flag?.toLowerCase() === 'true';
}

/** RFC 8187 §3.2. */
function percentEncode(bytes: string): string {
  return bytes.replace(
    /[^\w.~-]/g,
    (byte) => `%${Buffer.from(byte, 'latin1').toString('hex').toUpperCase()}`,
  );
}

function unimplemented(
  option: string,
  challenge: AuthParameters,
  known: readonly string[],
): UnimplementedDigestAuthOption {
  return new UnimplementedDigestAuthOption(
    `The Digest challenge asks for the ${option} ${JSON.stringify(challenge.get(option))}, which is none of ${known.join(', ')}. Send an Authorization header of your own instead.`,
  );
}
