import type { PasswordSource, ProxyChoice } from '../../shared/contract/calls.ts';
import type { ProxyInfo } from '../../shared/proxy/info.ts';
import { checkProxyFields } from '../../shared/proxy/parse.ts';

/** The kinds of proxy that the form offers, by the scheme that other tools know them by. */
export const KINDS = {
  http: 'HTTP',
  https: 'HTTPS',
  socks5h: 'SOCKS5, remote DNS',
  socks5: 'SOCKS5, local DNS',
  socks4a: 'SOCKS4a, remote DNS',
  socks4: 'SOCKS4, local DNS',
} as const;

type Kind = keyof typeof KINDS;

/** A proxy as the user types it. */
export interface Draft {
  kind: Kind;
  host: string;
  port: string;
  user: string;
  password: string;
  /** Stands for a password that the page does not hold, until another is typed. */
  passwordOf?: PasswordSource;
  bypass: string;
}

export const EMPTY_DRAFT: Draft = { kind: 'http', host: '', port: '', user: '', password: '', bypass: '' };

export function kindOf({ type, remoteDns }: Pick<ProxyInfo, 'type' | 'remoteDns'>): Kind {
  if (!remoteDns || type === 'http' || type === 'https') return type;
  return type === 'socks5' ? 'socks5h' : 'socks4a';
}

export function draftOf(proxy: ProxyInfo, bypass: string, passwordOf?: PasswordSource): Draft {
  const { host, port, user = '', password = '' } = proxy;
  return { kind: kindOf(proxy), host, port: String(port), user, password, passwordOf, bypass };
}

/** Throws a CachescopeError that names the field which is wrong. */
export function proxyOf({ kind, host, port, user, password }: Draft): ProxyInfo {
  return checkProxyFields({ type: kind, host, port: port.trim() || undefined, user, password });
}

export function choiceOf(draft: Draft): Extract<ProxyChoice, { from: 'fields' }> {
  return { from: 'fields', proxy: proxyOf(draft), passwordOf: draft.user ? draft.passwordOf : undefined };
}
