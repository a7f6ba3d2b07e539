import { Readable } from 'node:stream';
import { getHeader, hasHeader, headerValues, withHeader } from '../../../shared/headers.ts';
import { discard, drain } from '../body.ts';
import type { PipelineRequest, ResponseWithOutcome, Send } from '../messages.ts';
import { parseParameters } from './challenges.ts';
import type { CredentialStore, ProtectionSpace } from './credential-store.ts';
import type { Credentials, Login } from './login.ts';
import { chooseLogin, readChallenges } from './schemes.ts';

/** Answers a 401 with the keyring's credentials. It stands outside the cache, which keeps accounts apart. */
export function authStage(
  credentialStore: CredentialStore,
  next: Send<ResponseWithOutcome>,
): Send<ResponseWithOutcome> {
  return (request) =>
    credentialStore.isEmpty || hasHeader(request.headers, 'authorization')
      ? next(request)
      : new Negotiation(credentialStore, next, request).run();
}

/** The tries of one request: each set of credentials once, and once more if its nonce was stale. */
class Negotiation {
  readonly #credentialStore: CredentialStore;
  readonly #next: Send<ResponseWithOutcome>;
  readonly #allowed: readonly Credentials[];
  readonly #tried = new Set<Credentials>();
  readonly #renewed = new Set<Credentials>();
  readonly #request: PipelineRequest;

  constructor(credentialStore: CredentialStore, next: Send<ResponseWithOutcome>, request: PipelineRequest) {
    this.#credentialStore = credentialStore;
    this.#next = next;
    this.#request = request;
    this.#allowed = credentialStore.credentialsFor(request.url, request.auth.isRedirected);
  }

  async run(): Promise<ResponseWithOutcome> {
    const { url, body } = this.#request;
    const isStreamed = body instanceof Readable;
    let space = this.#credentialStore.spaceFor(url, this.#allowed);
    if (isStreamed && space?.login.needsBody) space = undefined;

    for (let isChallenged = false; ; isChallenged = true) {
      const response = await this.#send(space);
      if (response.status !== 401) {
        if (space && isChallenged) this.#credentialStore.remember(url, space);
        if (space) passOnInfo(response, space.login);
        return response;
      }
      space = this.#answer(response, space);
      if (space === undefined) return response;
      if (isStreamed) {
        this.#credentialStore.remember(url, space);
        this.#request.note(
          'The server asks for a login, but a streamed body cannot be sent twice. Send the request again, or give the body as bytes.',
        );
        return response;
      }
      await drain(response.body);
    }
  }

  #send(space: ProtectionSpace | undefined): Promise<ResponseWithOutcome> {
    const credentials = space?.credentials ?? this.#allowed[0];
    const request = space ? authorized(this.#request, space.login) : this.#request;
    const login = credentials && {
      secret: JSON.stringify([credentials.name, credentials.password]),
      isSent: space !== undefined,
    };
    return this.#next({ ...request, cache: { ...request.cache, login } });
  }

  /** What to try after a 401. If there is nothing, a note says why. */
  #answer(response: ResponseWithOutcome, refused: ProtectionSpace | undefined): ProtectionSpace | undefined {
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
  #claimTry({ credentials, login }: ProtectionSpace, refused: ProtectionSpace | undefined): boolean {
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

function passOnInfo({ headers, outcome }: ResponseWithOutcome, login: Login): void {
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

function noCredentials({ url, auth: { isRedirected } }: PipelineRequest): string {
  const cause = isRedirected ? ', to which a redirect led' : '';
  return `No credentials name ${url.host}${cause}. To log in there, add some with that domain.`;
}
