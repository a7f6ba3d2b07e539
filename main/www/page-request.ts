import { type HeaderList, hasHeader } from '../../shared/headers.ts';
import { type RequestOptions, toHeaderList } from '../client/request.ts';

/** Many sites refuse a name that they do not know. */
const USER_AGENT = 'Mozilla/5.0';

export interface PageOptions extends RequestOptions {
  /** @default 'Mozilla/5.0' */
  userAgent?: string;
}

/** `options` as a client takes them. Its own headers replace those of `defaults`, name by name. */
export function pageRequest(options: PageOptions, defaults: PageOptions = {}): RequestOptions {
  const layers = [
    { 'User-Agent': defaults.userAgent ?? USER_AGENT },
    defaults.headers ?? [],
    { 'User-Agent': options.userAgent },
    options.headers ?? [],
  ];
  return { ...options, headers: layers.map(toHeaderList).reduce(overlay) };
}

function overlay(under: HeaderList, over: HeaderList): HeaderList {
  return [...under.filter(([name]) => !hasHeader(over, name.toLowerCase())), ...over];
}
