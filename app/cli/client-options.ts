import { type Command, InvalidArgumentError } from 'commander';
import type { HttpClient } from '../../main/client/http-client.ts';
import type { ClientOptions } from '../../main/client/pipeline.ts';
import { messageOf } from '../../shared/errors.ts';
import { type HeaderList, isToken, withHeader } from '../../shared/headers.ts';
import type { ProxyInfo } from '../../shared/proxy/info.ts';
import { parseProxy } from '../../shared/proxy/parse.ts';
import { UsageError } from './command.ts';

/** The flags that set up the client, as commander names them. */
export interface ClientFlags {
  user?: string;
  basic?: boolean;
  cacert?: string[];
  cert?: string;
  key?: string;
  pass?: string;
  insecure?: boolean;
  proxy?: string | false;
  fallbackDirect?: boolean;
  follow: boolean;
  followAll?: boolean;
  forwardAuth?: boolean;
  maxRedirects?: number;
  timeout?: number;
  retries?: number;
  ignoreEtag?: boolean;
  'http1.1'?: boolean;
  http2?: boolean;
  debug?: boolean;
}

const MAX_TIMEOUT_SECONDS = 86_400;

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function wholeNumberFrom(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number, ${least} or more.`);
  };
}

export function parseSeconds(text: string): number {
  const seconds = Number(text);
  if (seconds > 0 && seconds <= MAX_TIMEOUT_SECONDS) return seconds;
  throw new InvalidArgumentError(
    `Give seconds, such as 2.5: more than 0, and at most ${MAX_TIMEOUT_SECONDS}.`,
  );
}

/** Not one of commander's parsers, whose errors repeat the value and so its password. */
export function readProxy(text: string): ProxyInfo {
  try {
    return parseProxy(text);
  } catch (cause) {
    throw new UsageError(messageOf(cause), { cause });
  }
}

export function addClientFlags(command: Command): Command {
  return command
    .optionsGroup('Credentials and TLS:')
    .option('-u, --user <user:password>', 'answer a Basic, Digest or WSSE challenge')
    .option('--basic', 'send --user at once, as Basic')
    .option('--cacert <file>', 'trust the authorities in this PEM file; may be repeated', collect)
    .option('--cert <file>', 'a client certificate, in PEM')
    .option('--key <file>', 'its private key (default: in the --cert file)')
    .option('--pass <phrase>', 'the passphrase of that key')
    .option('-k, --insecure', "do not verify the server's certificate")
    .optionsGroup('Proxy:')
    .option('--proxy <url>', "go through this proxy (default: the active profile, or the environment's)")
    .option('--no-proxy', 'connect directly')
    .option('--fallback-direct', 'connect directly if the proxy fails')
    .optionsGroup('Redirects:')
    .option('--no-follow', 'do not follow redirects')
    .option('--follow-all', 'also follow those that repeat a POST, PUT or the like')
    .option('--forward-auth', 'keep secret headers on a redirect to another origin')
    .option('--max-redirects <count>', 'how many to follow (default: 5)', wholeNumberFrom(0))
    .optionsGroup('Connection:')
    .option('--timeout <seconds>', 'how long the server may be silent (default: 30)', parseSeconds)
    .option('--retries <count>', 'tries in all, when a connection fails (default: 2)', wholeNumberFrom(1))
    .option('--ignore-etag', 'add neither If-Match nor If-None-Match')
    .option('--http2', 'use HTTP/2 where an https server offers it')
    .option('--http1.1', 'prefer HTTP/1.1, which is the default')
    .option('--debug', 'show the wire on stderr, with secrets masked');
}

/** The messages never repeat a value, which may be a secret. */
export function checkClientFlags({ user, basic, cert, key, pass, follow, followAll }: ClientFlags): void {
  if (user?.includes(':') === false) throw new UsageError('--user has no colon. Write it as USER:PASSWORD.');
  if (basic && user === undefined) throw new UsageError('--basic needs --user USER:PASSWORD.');
  if (cert === undefined && (key ?? pass) !== undefined)
    throw new UsageError('--key and --pass need --cert.');
  if (followAll && !follow) throw new UsageError('Give --follow-all or --no-follow, not both.');
}

/** What the flags ask for. An option that is `undefined` is left to the settings. */
export function clientOptions(flags: ClientFlags): ClientOptions {
  return {
    proxy: typeof flags.proxy === 'string' ? readProxy(flags.proxy) : flags.proxy,
    fallbackToDirect: flags.fallbackDirect,
    caCerts: flags.cacert,
    verifyTls: !flags.insecure,
    followRedirects: flags.follow,
    followAllRedirects: flags.followAll,
    forwardAuthorizationHeaders: flags.forwardAuth,
    maxRedirects: flags.maxRedirects,
    timeoutMs: flags.timeout && Math.ceil(flags.timeout * 1000),
    retries: flags.retries,
    ignoreEtag: flags.ignoreEtag,
    http2: flags.http2 && !flags['http1.1'],
    debugLevel: flags.debug ? 2 : 0,
  };
}

/** Gives the client the credentials and the certificate to show to `url`. */
export function identify(http: HttpClient, url: URL, { user, basic, cert, key, pass }: ClientFlags): void {
  if (user !== undefined && !basic) {
    const [name = '', ...password] = user.split(':');
    http.addCredentials(name, password.join(':'));
  }
  if (cert !== undefined) http.addCertificate(key ?? cert, cert, url.hostname, pass);
}

export function withBasic(headers: HeaderList, { user, basic }: ClientFlags): HeaderList {
  if (!basic || user === undefined) return headers;
  return withHeader(headers, 'Authorization', `Basic ${Buffer.from(user).toString('base64')}`);
}

/** The message never repeats the line, which may hold a secret. */
export function parseHeaderLines(lines: string[]): HeaderList {
  return lines.map((line, index) => {
    const [, name = '', value = ''] = /^([^:]*):(.*)$/.exec(line) ?? [];
    if (!isToken(name))
      throw new UsageError(`Header ${index + 1} is not one line of the form "Name: value".`);
    return [name, value.trim()];
  });
}
