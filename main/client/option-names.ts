import { CachescopeError } from '../../shared/errors.ts';
import { oneLine } from '../../shared/printable.ts';
import { editDistance } from '../../shared/spelling.ts';
import { warn } from '../warn.ts';

/** Every option of a type by name, so that the compiler notices one that is missing. */
export type OptionNames<Options> = Record<keyof Options, true>;

/** What other clients call an option, without underscores and in lower case. The first that applies is suggested. */
const FOREIGN_NAMES: Record<string, readonly string[]> = {
  allowredirects: ['followRedirects'],
  agent: ['dispatcher'],
  ca: ['caCerts'],
  cache: ['cacheMode', 'http'],
  cachedir: ['cache', 'http'],
  connectiontype: ['dispatcher'],
  cookies: ['cookieJar'],
  data: ['body'],
  decodelimithard: ['maxDecodedBytes'],
  disablesslcertificatevalidation: ['verifyTls'],
  form: ['body'],
  getcpath: ['getPath'],
  json: ['body'],
  proxies: ['proxy'],
  proxyinfo: ['proxy'],
  redirect: ['followRedirects'],
  redirections: ['maxRedirects'],
  rejectunauthorized: ['verifyTls'],
  tlsmaximumversion: ['maxTlsVersion'],
  tlsminimumversion: ['minTlsVersion'],
  ttl: ['maxAge', 'defaultMaxAge'],
  verify: ['verifyTls'],
};

/** For what is no option here, however it is spelt. */
const OTHER_REMEDIES: Record<string, string> = {
  auth: 'Call addCredentials(), or send an Authorization in "headers".',
  params: 'Put the query in the URL.',
  query: 'Put the query in the URL.',
  searchParams: 'Put the query in the URL.',
};

const warned = new Set<string>();

export interface OptionsSpec {
  /** What takes the options, such as `new Http()`. */
  owner: string;
  /** A right call, for one who has made a wrong one. */
  example: string;
  names: Readonly<Record<string, true>>;
  /** Options that are real, but belong to something else. */
  elsewhere?: { owner: string; names: Readonly<Record<string, true>> };
}

/** Refuses what is no object of options, and warns of each name in it that is no option. Gives the rest. */
export function checkedOptions<Options extends object>(
  given: Options | undefined,
  spec: OptionsSpec,
): Options | undefined {
  if (given === undefined || given === null) return undefined;
  if (typeof given !== 'object' || Symbol.iterator in given || given instanceof URL || isCache(given)) {
    const kind = typeof given === 'object' ? given.constructor?.name : typeof given;
    throw new CachescopeError(
      'INVALID_INPUT',
      `${spec.owner} takes an object of options, and was given a ${kind}. Write ${spec.example}.`,
    );
  }
  let known = given;
  for (const name of Object.keys(given)) {
    if (Object.hasOwn(spec.names, name)) continue;
    if (Reflect.get(given, name) !== undefined) warnOfUnknown(name, spec);
    known = { ...known };
    Reflect.deleteProperty(known, name);
  }
  return known;
}

/** Once for each name, so that a loop of requests does not flood the terminal. */
export function warnOfUnknown(name: string, spec: OptionsSpec): void {
  const id = `${spec.owner} ${name}`;
  if (warned.has(id)) return;
  warned.add(id);
  const shown = oneLine(name.slice(0, 60));
  warn(`${spec.owner} has no option "${shown}", and ignores it. ${remedyFor(shown, spec)}`);
}

function remedyFor(name: string, { names, elsewhere }: OptionsSpec): string {
  const plain = name.replace(/[_-]/g, '').toLowerCase();
  const foreign = Object.hasOwn(FOREIGN_NAMES, plain) ? FOREIGN_NAMES[plain] : undefined;
  const meantIn = (known: OptionsSpec['names']): string | undefined =>
    foreign?.find((other) => Object.hasOwn(known, other)) ??
    Object.keys(known).find((other) => [plain, `${plain}ms`].includes(other.toLowerCase()));
  if (Object.hasOwn(OTHER_REMEDIES, name)) return OTHER_REMEDIES[name] ?? '';
  const meant = meantIn(names);
  const misplaced = elsewhere && meantIn(elsewhere.names);
  if (meant === undefined && misplaced) return `Give "${misplaced}" to ${elsewhere.owner}.`;
  const distance = (other: string): number => editDistance(plain, other.toLowerCase());
  const nearest =
    meant ?? Object.keys(names).reduce((best, other) => (distance(other) < distance(best) ? other : best));
  const how =
    plain === 'json' ? ', with JSON.stringify()' : nearest.endsWith('Ms') ? ', in milliseconds' : '';
  return `Did you mean "${nearest}"${how}?`;
}

function isCache(given: object): boolean {
  return ['get', 'set', 'delete'].every((method) => typeof Reflect.get(given, method) === 'function');
}
