import type { HeadersInput, RequestOptions } from '../client/request.ts';

/** Many sites refuse a name that they do not know. */
const USER_AGENT = 'Mozilla/5.0';

export interface PageOptions extends RequestOptions {
  /** @default 'Mozilla/5.0' */
  userAgent?: string;
}

/** `options` as a client takes them. Its own headers replace those of `defaults`, name by name. */
export function pageRequest(options: PageOptions, defaults: PageOptions = {}): RequestOptions {
  const headers = [
    [['User-Agent', defaults.userAgent ?? USER_AGENT]],
    linesOf(defaults.headers),
    linesOf({ 'User-Agent': options.userAgent }),
    linesOf(options.headers),
  ].reduce(overlay);
  return { ...options, headers };
}

type Lines = (readonly string[])[];

function linesOf(headers: HeadersInput = []): Lines {
  if (Symbol.iterator in headers) return [...headers];
  return Object.entries(headers).flatMap(([name, values = []]) =>
    [values].flat().map((value) => [name, value]),
  );
}

function overlay(under: Lines, over: Lines): Lines {
  const replaced = new Set(over.map(([name]) => name?.toLowerCase()));
  return [...under.filter(([name]) => !replaced.has(name?.toLowerCase())), ...over];
}
