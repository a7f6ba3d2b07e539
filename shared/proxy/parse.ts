import { invalidInput } from '../errors.ts';
import { MASK } from '../secrets.ts';
import { hostAndPort, type ProxyInfo, type ProxyType } from './info.ts';
import { unwrapPasted } from './pasted.ts';

/** A proxy as fields. Only the host is needed. */
export interface ProxyFields {
  /** Default: `http`. `socks4a` and `socks5h` imply `remoteDns`. */
  type?: ProxyType | 'socks' | 'socks4a' | 'socks5h';
  host: string;
  /** Default: 80 for http, 443 for https and 1080 for SOCKS. */
  port?: number;
  /** Whether a SOCKS proxy resolves the target's name. Default: this computer does. */
  remoteDns?: boolean;
  user?: string;
  password?: string;
}

type UncheckedFields = { [Name in keyof ProxyFields]?: unknown };

const SCHEMES = new Map<string, { type: ProxyType; port: number; remoteDns?: boolean }>([
  ['http', { type: 'http', port: 80 }],
  ['https', { type: 'https', port: 443 }],
  ['socks', { type: 'socks5', port: 1080, remoteDns: false }],
  ['socks4', { type: 'socks4', port: 1080, remoteDns: false }],
  ['socks4a', { type: 'socks4', port: 1080, remoteDns: true }],
  ['socks5', { type: 'socks5', port: 1080, remoteDns: false }],
  ['socks5h', { type: 'socks5', port: 1080, remoteDns: true }],
]);

const FIELD_NAMES = ['type', 'host', 'port', 'remoteDns', 'user', 'password'];
const MAX_LENGTH = 8192;
const HOST = String.raw`(\[[^\]]*\]|[^:@/[\]]*)`;
const ADDRESS = new RegExp(`^${HOST}(?::([^:/]*))?/*$`);
const LOGIN_LAST = new RegExp(String.raw`^${HOST}:(\d+):([^:]+):(.*)$`);
const ENDS_IN_ADDRESS = new RegExp(String.raw`@${HOST}:\d+/*$`);

// No message in this file repeats the input, since a password may have landed in any part of it.

function checkHost(host: unknown): string {
  if (typeof host !== 'string' || host.trim() === '')
    throw invalidInput('The proxy has no host. Write it as http://HOST:PORT.');
  const bare = host.trim().replace(/^\[(.*)\]$/, '$1');
  const url = `http://${hostAndPort({ host: bare, port: 1 })}`;
  if (!/^[\p{L}\p{M}\p{N}_.:-]+$/u.test(bare) || !URL.canParse(url))
    throw invalidInput(
      'The proxy’s host is neither a name nor an IP address. Give one such as proxy.example.',
    );
  return new URL(url).hostname.replace(/^\[(.*)\]$/, '$1');
}

function checkPort(port: unknown): number {
  const digits = String(port).trim();
  if (/^\d{1,5}$/.test(digits) && Number(digits) >= 1 && Number(digits) <= 65_535) return Number(digits);
  throw invalidInput('The proxy’s port must be a number from 1 to 65535.');
}

function checkLogin(user: unknown, password: unknown): Pick<ProxyInfo, 'user' | 'password'> {
  if (typeof user !== 'string' || typeof password !== 'string')
    throw invalidInput('The proxy’s user and password must be text.');
  if (/[\p{Cc}\p{Cs}]/u.test(`${user} ${password}`))
    throw invalidInput('The proxy’s user or password has a control character. Type it again.');
  if (user === '' && password !== '')
    throw invalidInput('The proxy has a password but no user. Add the user.');
  return { ...(user && { user }), ...(password && { password }) };
}

export function checkProxyFields({
  type,
  host,
  port,
  remoteDns,
  user,
  password,
}: UncheckedFields): ProxyInfo {
  const scheme = SCHEMES.get(String(type ?? 'http').toLowerCase());
  if (scheme === undefined)
    throw invalidInput(`The proxy’s type must be one of ${[...SCHEMES.keys()].join(', ')}.`);
  if (typeof (remoteDns ?? false) !== 'boolean')
    throw invalidInput('The proxy’s remoteDns must be true or false.');
  return {
    type: scheme.type,
    host: checkHost(host),
    port: checkPort(port ?? scheme.port),
    ...(scheme.remoteDns !== undefined && { remoteDns: scheme.remoteDns || remoteDns === true }),
    ...checkLogin(user ?? '', password ?? ''),
  };
}

/** A `%` that starts no valid escape stands for itself. */
function percentDecode(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

/** `[user[:password]@]host[:port]`. The last `@` divides them, so a password may hold a raw one. */
function splitAuthority(text: string): UncheckedFields {
  const at = text.lastIndexOf('@');
  const address = text.slice(at + 1);
  const [, host, port] = ADDRESS.exec(address) ?? [];
  if (host === undefined) throw invalidInput(adviceFor(address));
  const [user, ...password] = text.slice(0, Math.max(at, 0)).split(':').map(percentDecode);
  return { host, port: port || undefined, user, password: password.join(':') };
}

function adviceFor(address: string): string {
  if (/\.(?:pac|dat)(?:\?|$)/i.test(address))
    return 'That is the address of a PAC script, not of a proxy. Give one of the proxies that it names.';
  if (address.includes('/')) return 'A proxy URL has no path. Write it as http://HOST:PORT.';
  if (/^[\da-f:.]+$/i.test(address)) return 'An IPv6 proxy needs brackets, as in [::1]:3128.';
  return 'The proxy is in no known form. Write http://USER:PASSWORD@HOST:PORT or HOST:PORT:USER:PASSWORD.';
}

/** `host:port:user:password`, as sellers of proxies list them. Nothing in it is percent-encoded. */
function splitLoginLast(text: string): UncheckedFields | undefined {
  const [, host, port, user, password] = LOGIN_LAST.exec(text) ?? [];
  return host === undefined || ENDS_IN_ADDRESS.test(text) ? undefined : { host, port, user, password };
}

/** Reads a proxy as people paste it: a URL, `host:port[:user:password]`, a shell line or a PAC result. */
export function parseProxy(text: string): ProxyInfo {
  if (text.length > MAX_LENGTH) throw invalidInput(`A proxy can be at most ${MAX_LENGTH} characters long.`);
  const [, type, rest = ''] = /^(?:([a-z][a-z\d+.-]*):\/\/)?(.*)$/is.exec(unwrapPasted(text)) ?? [];
  const proxy = checkProxyFields({ type, ...(splitLoginLast(rest) ?? splitAuthority(rest)) });
  if (proxy.password === MASK)
    throw invalidInput('The proxy’s password is masked. Put the real one in its place.');
  return proxy;
}

/** Checks a proxy in any form, and fills in the defaults. */
export function toProxyInfo(input: string | URL | ProxyFields): ProxyInfo {
  if (typeof input === 'string' || input instanceof URL) return parseProxy(String(input));
  if (typeof input !== 'object' || input === null)
    throw invalidInput('A proxy is a URL, or fields such as { host, port }.');
  const stray = Object.keys(input).find((name) => !FIELD_NAMES.includes(name));
  if (stray !== undefined)
    throw invalidInput(`A proxy has no field "${stray}". Its fields are ${FIELD_NAMES.join(', ')}.`);
  return checkProxyFields(input);
}

function schemeOf({ type, remoteDns }: ProxyInfo): string {
  if (remoteDns && type === 'socks4') return 'socks4a';
  return remoteDns && type === 'socks5' ? 'socks5h' : type;
}

/** Also escapes what `encodeURIComponent` leaves, and shells give a meaning. */
function percentEncode(text: string): string {
  return encodeURIComponent(text).replace(
    /[!'()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/** The proxy's URL, with its password masked unless `reveal` is set. */
export function formatProxy(info: ProxyInfo, { reveal = false }: { reveal?: boolean } = {}): string {
  const password = info.password ? `:${reveal ? percentEncode(info.password) : MASK}` : '';
  const login = info.user ? `${percentEncode(info.user)}${password}@` : '';
  return `${schemeOf(info)}://${login}${hostAndPort(info)}`;
}
