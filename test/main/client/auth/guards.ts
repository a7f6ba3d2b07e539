import { createHash } from 'node:crypto';
import type { Reply, Seen } from '../../../support/origin.ts';

export const PASSWORDS = { joe: 'pässword', ann: 'other' };

export function challenge(offer: string | string[], headers = {}): Reply {
  return { status: 401, headers: { 'WWW-Authenticate': offer, ...headers }, body: 'denied' };
}

/** A route behind Basic. Its body is the user's name. */
export function basicGuard(headers = {}, offer: string | string[] = 'Basic realm="r"') {
  return (request: Seen) => {
    const sent = Buffer.from(request.headers.authorization?.slice('Basic '.length) ?? '', 'base64');
    const [name, password] = sent.toString().split(':');
    return password && PASSWORDS[name] === password ? { headers, body: name } : challenge(offer);
  };
}

export function digestFields({ headers }: Seen) {
  const pairs = (headers.authorization ?? '').matchAll(/(\w+)=(?:"([^"]*)"|([^,]*))/g);
  return Object.fromEntries([...pairs].map(([, name, quoted, bare]) => [name, quoted ?? bare]));
}

/** A route behind Digest, which recomputes the response. A test can change its `nonce` and `headers`. */
export function digestGuard(options = 'qop="auth"', hashName = 'md5') {
  const hash = (data: string | Buffer) => createHash(hashName).update(data).digest('hex');
  const state = { nonce: 'n1', headers: {} };

  function route(request: Seen) {
    const { username, nonce, nc, cnonce, qop, response } = digestFields(request);
    let secret = hash(`${username}:r:${PASSWORDS[username]}`);
    if (options.includes('-sess')) secret = hash(`${secret}:${nonce}:${cnonce}`);
    const signed = hash(
      `${request.method}:${request.url}${qop === 'auth-int' ? `:${hash(request.body)}` : ''}`,
    );
    const counted = options.includes('qop') ? `${nc}:${cnonce}:${qop}:` : '';
    const isRight = response === hash(`${secret}:${nonce}:${counted}${signed}`);
    if (isRight && nonce === state.nonce) return { headers: state.headers, body: username };
    return challenge(`Digest realm="r", nonce="${state.nonce}", stale=${isRight}, ${options}`);
  }
  return Object.assign(state, { route });
}
