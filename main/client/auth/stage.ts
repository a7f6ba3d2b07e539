import { Readable } from 'node:stream';
import { getHeader, hasHeader, headerValues, withHeader } from '../../../shared/headers.ts';
import { discard, drain } from '../body.ts';
import type { PipelineRequest } from '../request.ts';
import type { CacheResponse, Send } from '../response.ts';
import { parseParameters } from './challenges.ts';
import type { Keyring, Session } from './keyring.ts';
import type { Credentials, Login } from './login.ts';
import { chooseLogin, readChallenges } from './schemes.ts';

/** Answers a 401 with the keyring's credentials. It stands outside the cache, which keeps accounts apart. */
export function authStage(keyring: Keyring, next: Send<CacheResponse>): Send<CacheResponse> {
  return (request) =>
    keyring.isEmpty || hasHeader(request.headers, 'authorization')
      ? next(request)
      : new Negotiation(keyring, next, request).run();
}

/** The tries of one request: each set of credentials once, and once more if its nonce was stale. */
class Negotiation {
  readonly #keyring: Keyring;
  readonly #next: Send<CacheResponse>;
  readonly #allowed: readonly Credentials[];
  readonly #tried = new Set<Credentials>();
  readonly #renewed = new Set<Credentials>();
  readonly #request: PipelineRequest;

  constructor(keyring: Keyring, next: Send<CacheResponse>, request: PipelineRequest) {
    this.#keyring = keyring;
    this.#next = next;
    this.#request = request;
    this.#allowed = keyring.credentialsFor(request.url, request.isRedirected);
  }

  async run(): Promise<CacheResponse> {
    const { url, body } = this.#request;
    const isStreamed = body instanceof Readable;
    let session = this.#keyring.sessionFor(url, this.#allowed);
    if (isStreamed && session?.login.needsBody) session = undefined;

    for (let isChallenged = false; ; isChallenged = true) {
      const response = await this.#send(session);
      if (response.status !== 401) {
        if (session && isChallenged) this.#keyring.remember(url, session);
        if (session) passOnInfo(response, session.login);
        return response;
      }
      session = this.#answer(response, session);
      if (session === undefined) return response;
      if (isStreamed) {
        this.#keyring.remember(url, session);
        this.#request.note(
          'The server asks for a login, but a streamed body cannot be sent twice. Send the request again, or give the body as bytes.',
        );
        return response;
      }
      await drain(response.body);
    }
  }

  #send(session: Session | undefined): Promise<CacheResponse> {
    const credentials = session?.credentials ?? this.#allowed[0];
    return this.#next({
      ...(session ? authorized(this.#request, session.login) : this.#request),
      login: credentials && JSON.stringify([credentials.name, credentials.password]),
      isLoggedIn: session !== undefined,
    });
  }

  /** What to try after a 401. If there is nothing, a note says why. */
  #answer(response: CacheResponse, refused: Session | undefined): Session | undefined {
    const { challenges, isMalformed } = readChallenges(headerValues(response.headers, 'www-authenticate'));
    const { url, note } = this.#request;
    try {
      for (const credentials of refused ? [refused.credentials, ...this.#allowed] : this.#allowed) {
        const login = chooseLogin(challenges, credentials);
        if (login === undefined) {
          note(isMalformed ? MALFORMED : unsupported(challenges.map(({ scheme }) => scheme)));
          return undefined;
        }
        if (this.#claimTry({ credentials, login }, refused)) return { credentials, login };
      }
    } catch (error) {
      discard(response.body);
      throw error;
    }
    note(this.#allowed.length > 0 ? `${url.host} refused the credentials.` : noCredentials(this.#request));
    return undefined;
  }

  /** Counts a try, if these credentials have one left. One that was sent unasked has not used theirs up. */
  #claimTry({ credentials, login }: Session, refused: Session | undefined): boolean {
    const wasRefused = credentials === refused?.credentials;
    const isFirst = !this.#tried.has(credentials);
    this.#tried.add(credentials);
    // Basic would send the very header that was just refused.
    if (isFirst) return !(wasRefused && login.scheme === 'Basic' && refused.login.scheme === 'Basic');
    if (!wasRefused || !login.isRenewal || this.#renewed.has(credentials)) return false;
    this.#renewed.add(credentials);
    return true;
  }
}

function authorized(request: PipelineRequest, login: Login): PipelineRequest {
  const { method, url, headers, body } = request;
  const { authorization, extraHeaders = [] } = login.authorize({
    method,
    target: url.pathname + url.search,
    headers,
    body: Buffer.isBuffer(body) ? body : undefined,
  });
  const all = extraHeaders.reduce((list, [name, value]) => withHeader(list, name, value), headers);
  return { ...request, headers: [...all, ['Authorization', authorization]] };
}

function passOnInfo({ headers, outcome }: CacheResponse, login: Login): void {
  const line = getHeader(headers, 'authentication-info');
  // A stored response names a nonce that has long been used.
  const info =
    line === undefined || ['hit', 'stale'].includes(outcome.status) ? undefined : parseParameters(line);
  if (info) login.update?.(info);
}

const MALFORMED = 'The WWW-Authenticate challenge is malformed, so it was not answered.';

function unsupported(schemes: readonly string[]): string {
  if (schemes.length === 0) return 'The 401 has no WWW-Authenticate challenge to answer.';
  return `The server offers only unsupported ways to log in (${schemes.slice(0, 5).join(', ')}). Send an Authorization header of your own.`;
}

function noCredentials({ url, isRedirected }: PipelineRequest): string {
  const cause = isRedirected ? ', to which a redirect led' : '';
  return `No credentials name ${url.host}${cause}. To log in there, add some with that domain.`;
}
