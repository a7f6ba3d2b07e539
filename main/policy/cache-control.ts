import { getHeader, type HeaderList, tokenList } from '../../shared/headers.ts';

/** Directives by lower-case name. One without an argument has the empty string. */
export type Directives = ReadonlyMap<string, string>;

/** What a cache takes any larger number of seconds to be (RFC 9111 §1.2.2). */
const MAX_DELTA_SECONDS = 2 ** 31;

/** A list member runs to the next comma outside quotes. */
const MEMBER = /(?:[^,"]|"(?:[^"\\]|\\.?)*(?:"|$))+/gs;

const NO_DIRECTIVES: Directives = new Map();

/** Each directive in order, repeats included. */
export function listDirectives(value: string): [name: string, argument: string][] {
  return (value.match(MEMBER) ?? []).flatMap((member): [string, string][] => {
    const directive = member.trim();
    const equals = directive.indexOf('=');
    if (equals === -1) return directive === '' ? [] : [[directive.toLowerCase(), '']];
    return [[directive.slice(0, equals).toLowerCase(), unquote(directive.slice(equals + 1))]];
  });
}

function unquote(argument: string): string {
  const isQuoted = argument.length >= 2 && argument.startsWith('"') && argument.endsWith('"');
  return isQuoted ? argument.slice(1, -1).replace(/\\(.)/gs, '$1') : argument;
}

/**
 * Of a repeated directive the first counts (RFC 9111 §4.2.1), unless a later one is the bare, stricter form.
 * The headers that `no-cache` and `private` name add up.
 */
export function directivesOf(headers: HeaderList): Directives {
  const value = getHeader(headers, 'cache-control');
  if (value === undefined) return NO_DIRECTIVES;
  if (value !== lastRead.value) lastRead = { value, directives: readDirectives(value) };
  return lastRead.directives;
}

/** One response is asked for its directives several times, and its neighbours mostly have the same. */
let lastRead = { value: '', directives: NO_DIRECTIVES };

function readDirectives(value: string): Directives {
  const directives = new Map<string, string>();
  for (const [name, argument] of listDirectives(value)) {
    const earlier = directives.get(name);
    if (earlier === undefined || argument === '') directives.set(name, argument);
    else if (earlier !== '' && (name === 'no-cache' || name === 'private'))
      directives.set(name, `${earlier}, ${argument}`);
  }
  return directives;
}

/** Pragma stands in for Cache-Control in the requests of old clients (RFC 9111 §5.4). */
export function requestDirectivesOf(headers: HeaderList): Directives {
  const directives = directivesOf(headers);
  const pragmaApplies = directives.size === 0 && tokenList(getHeader(headers, 'pragma')).includes('no-cache');
  return pragmaApplies ? new Map([['no-cache', '']]) : directives;
}

/** Whether `no-cache` or `private` covers the whole response, and not only the headers that it names. */
export function isUnqualified(directives: Directives, name: 'no-cache' | 'private'): boolean {
  return directives.get(name) === '';
}

/** A count of seconds, in milliseconds. Anything but plain digits gives `undefined`. */
export function deltaMs(seconds: string | undefined): number | undefined {
  if (seconds === undefined || !/^\d+$/.test(seconds)) return undefined;
  return Math.min(Number(seconds), MAX_DELTA_SECONDS) * 1000;
}
