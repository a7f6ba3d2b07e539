import { CachescopeError } from '../../../shared/errors.ts';
import { resolveReference } from '../../../shared/urls.ts';
import { type Domain, isInDomain, parseDomain } from './domain.ts';
import type { Credentials, Login } from './login.ts';

/** Past this, the oldest protection space is forgotten, which costs it one more round trip. */
const MAX_SPACES = 1000;

export interface ProtectionSpace {
  credentials: Credentials;
  login: Login;
}

/** A client's credentials, and the protection spaces (RFC 9110 §11.5) in which they were accepted. */
export class CredentialStore {
  #keys: (Credentials & { domain: Domain | undefined })[] = [];
  /** By the URL prefix under which each holds. */
  readonly #spaces = new Map<string, ProtectionSpace>();

  get isEmpty(): boolean {
    return this.#keys.length === 0;
  }

  add(name: string, password: string, domain?: string): void {
    if (typeof name !== 'string' || typeof password !== 'string')
      throw new CachescopeError('INVALID_INPUT', 'The name and the password must both be strings.');
    if (/\p{Cc}/u.test(name)) {
      throw new CachescopeError(
        'INVALID_INPUT',
        'The user name has a line break or another control character. Remove it.',
      );
    }
    const key = { name, password, domain: domain ? parseDomain(domain) : undefined };
    // A second copy would only count as one more failed login.
    if (!this.#keys.some((other) => JSON.stringify(other) === JSON.stringify(key))) this.#keys.push(key);
  }

  clear(): void {
    this.#keys = [];
    this.#spaces.clear();
  }

  /** Those that may answer `url`: first the ones for its domain, then, unless a redirect led there, the rest. */
  credentialsFor(url: URL, isRedirected: boolean): Credentials[] {
    const named = this.#keys.filter(({ domain }) => domain && isInDomain(url, domain));
    return isRedirected ? named : [...named, ...this.#keys.filter(({ domain }) => !domain)];
  }

  /** The session of the narrowest protection space around `url` that uses one of `allowed`. */
  spaceFor(url: URL, allowed: readonly Credentials[]): ProtectionSpace | undefined {
    let narrowest = '';
    for (const [prefix, { credentials }] of this.#spaces) {
      if (prefix.length > narrowest.length && url.href.startsWith(prefix) && allowed.includes(credentials))
        narrowest = prefix;
    }
    return this.#spaces.get(narrowest);
  }

  /** Keeps `session` for the folder of `url` (RFC 7617 §2.2), and for what its challenge named on that origin. */
  remember(url: URL, space: ProtectionSpace): void {
    for (const reference of [...(space.login.scope ?? []), '.']) {
      const prefix = resolveReference(reference, url.href);
      if (prefix?.origin !== url.origin) continue;
      this.#spaces.delete(prefix.href);
      this.#spaces.set(prefix.href, space);
    }
    for (const oldest of this.#spaces.keys()) {
      if (this.#spaces.size <= MAX_SPACES) break;
      this.#spaces.delete(oldest);
    }
  }
}
