import type { SendOptions } from '../../shared/contract/calls.ts';
import { CachescopeError } from '../../shared/errors.ts';

export interface PemFile {
  name: string;
  text: string;
}

/** The Options section as the user fills it in. An empty number means the client's default. */
export interface OptionsDraft {
  user: string;
  password: string;
  basic: boolean;
  authority: PemFile | null;
  cert: PemFile | null;
  key: PemFile | null;
  passphrase: string;
  verifyTls: boolean;
  follow: 'safe' | 'all' | 'none';
  maxRedirects: string;
  forwardAuth: boolean;
  timeoutSeconds: string;
  tries: string;
  http2: boolean;
  ignoreEtag: boolean;
}

export const DEFAULT_OPTIONS: OptionsDraft = {
  user: '',
  password: '',
  basic: false,
  authority: null,
  cert: null,
  key: null,
  passphrase: '',
  verifyTls: true,
  follow: 'safe',
  maxRedirects: '',
  forwardAuth: false,
  timeoutSeconds: '',
  tries: '',
  http2: false,
  ignoreEtag: false,
};

export function sendOptionsOf(draft: OptionsDraft): SendOptions {
  const { user: name, password } = draft;
  return {
    credentials: hasCredentials(draft) && !draft.basic ? { name, password } : undefined,
    certificate: certificateOf(draft),
    caCerts: draft.authority?.text,
    verifyTls: draft.verifyTls,
    http2: draft.http2,
    followRedirects: draft.follow !== 'none',
    followAllRedirects: draft.follow === 'all',
    forwardAuthorizationHeaders: draft.forwardAuth,
    maxRedirects: numberOf(draft.maxRedirects),
    timeoutMs: numberOf(draft.timeoutSeconds, 1000),
    retries: numberOf(draft.tries),
    ignoreEtag: draft.ignoreEtag,
  };
}

export function basicHeaders(draft: OptionsDraft): [string, string][] {
  if (!draft.basic || !hasCredentials(draft)) return [];
  const bytes = new TextEncoder().encode(`${draft.user}:${draft.password}`);
  return [['Authorization', `Basic ${btoa(String.fromCharCode(...bytes))}`]];
}

/** What differs from the defaults, so that a closed section hides no surprise. */
export function describeChanges(draft: OptionsDraft): string[] {
  return [
    hasCredentials(draft) && (draft.basic ? 'Basic credentials' : 'credentials'),
    draft.authority && `trusts ${draft.authority.name}`,
    draft.cert && 'client certificate',
    draft.follow !== 'safe' && `follows ${draft.follow === 'all' ? 'all' : 'no'} redirects`,
    draft.maxRedirects && `redirect limit ${draft.maxRedirects}`,
    draft.forwardAuth && 'forwards Authorization',
    draft.timeoutSeconds && `timeout ${draft.timeoutSeconds} s`,
    draft.tries && `tries ${draft.tries}×`,
    draft.http2 && 'HTTP/2',
    draft.ignoreEtag && 'ignores ETags',
  ].flatMap((change) => change || []);
}

function hasCredentials({ user, password }: OptionsDraft): boolean {
  return user !== '' || password !== '';
}

function certificateOf({ cert, key, passphrase }: OptionsDraft): SendOptions['certificate'] {
  if (cert) return { cert: cert.text, key: (key ?? cert).text, passphrase: passphrase || undefined };
  if (key === null) return undefined;
  throw new CachescopeError('INVALID_INPUT', 'The key has no certificate. Choose one under Options.');
}

function numberOf(text: string, scale = 1): number | undefined {
  return text === '' ? undefined : Math.round(Number(text) * scale);
}
