import { firstHeader, type HeaderList, hasHeader, headerValues } from '../../../../shared/headers.ts';
import type { ProxyInfo } from '../../../../shared/proxy/info.ts';
import type { Challenge } from '../../auth/challenges.ts';
import type { Credentials, Login } from '../../auth/login.ts';
import { basicLogin, chooseLogin, readChallenges } from '../../auth/schemes.ts';
import type { ResponseHead } from '../../messages.ts';
import { ProxyFailed, type ProxyHop } from './proxy-failed.ts';

const SCHEME_NAMES: Record<string, string> = {
  basic: 'Basic',
  digest: 'Digest',
  ntlm: 'NTLM',
  negotiate: 'Negotiate',
};

/** The first try, the answer to its challenge, and one more for a stale nonce. */
const MAX_TRIES = 3;

/** Logs in to one HTTP proxy. Basic is sent unasked, as curl does; a Digest challenge is kept for later requests. */
export class ProxyLogin {
  readonly #credentials: Credentials | undefined;
  #login: Login | undefined;

  constructor({ user, password = '' }: ProxyInfo) {
    this.#credentials = user ? { name: user, password } : undefined;
    this.#login = this.#credentials && basicLogin(this.#credentials);
  }

  get scheme(): string | undefined {
    return this.#login?.scheme;
  }

  headersFor(method: string, target: string): HeaderList {
    return this.#login
      ? [['Proxy-Authorization', this.#login.authorize({ method, target }).authorization]]
      : [];
  }

  /** Gets ready for the next try after `refusal`, or throws why there can be none. */
  answer(refusal: ResponseHead, tries: number, hop: ProxyHop): void {
    const lines = ['proxy-authenticate', 'www-authenticate'].flatMap((name) =>
      headerValues(refusal.headers, name),
    );
    const { challenges } = readChallenges(lines);
    const usable = challenges.filter(({ scheme }) => scheme === 'basic' || scheme === 'digest');
    const realm = challenges.map(({ parameters }) => parameters.get('realm')).find(Boolean);
    const { status } = refusal;
    if (challenges.length > 0 && usable.length === 0) {
      throw new ProxyFailed('login-unsupported', hop, { status, realm, detail: namesOf(challenges) });
    }

    const next = this.#credentials && chooseLogin(usable, this.#credentials);
    const mayHelp =
      next?.scheme === 'Digest' ? tries === 1 || next.isRenewal : next && this.scheme !== 'Basic';
    if (mayHelp && tries < MAX_TRIES) {
      this.#login = next;
      return;
    }
    const detail = [status, namesOf(usable), realm && `realm “${realm}”`].filter(Boolean).join(', ');
    throw new ProxyFailed(this.#credentials ? 'login-wrong' : 'login-missing', hop, {
      status,
      realm,
      detail,
    });
  }
}

/** tinyproxy answers a wrong password with 401, as if it were the origin. */
export function isLoginRefusal({ status, headers }: ResponseHead): boolean {
  const isFromProxy =
    hasHeader(headers, 'proxy-authenticate') || /^tinyproxy/.test(firstHeader(headers, 'server') ?? '');
  return status === 407 || (status === 401 && isFromProxy);
}

function namesOf(challenges: readonly Challenge[]): string {
  return [...new Set(challenges.map(({ scheme }) => SCHEME_NAMES[scheme] ?? scheme))].join(' or ');
}
