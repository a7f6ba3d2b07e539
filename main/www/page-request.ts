import { overlay } from '../../shared/headers.ts';
import type { OptionNames, OptionsSpec } from '../client/option-names.ts';
import { CLIENT_OPTIONS, REQUEST_NAMES } from '../client/options.ts';
import { type RequestOptions, toHeaderList } from '../client/request.ts';

/** Many sites refuse a name that they do not know. */
const USER_AGENT = 'Mozilla/5.0';

export interface PageOptions extends RequestOptions {
  /** @default 'Mozilla/5.0' */
  userAgent?: string;
}

export const PAGE_NAMES: OptionNames<PageOptions> = { ...REQUEST_NAMES, userAgent: true };

/** The options of a scraping function, which has `more` beside those of a request. */
export function pageOptions(owner: string, example: string, more: Record<string, true> = {}): OptionsSpec {
  return { owner, example, names: { ...PAGE_NAMES, ...more }, elsewhere: CLIENT_OPTIONS };
}

/** `urls.map(getSoup)` passes an index and the array, which are not meant as options. */
export function unlessMapped<Options>([options, array]: readonly [Options?, ...unknown[]]):
  | Options
  | undefined {
  return typeof options === 'number' && Array.isArray(array) ? undefined : options;
}

/** `options` as a client takes them. Its own headers replace those of `defaults`, name by name. */
export function pageRequest(
  { userAgent, ...options }: PageOptions,
  defaults: PageOptions = {},
): RequestOptions {
  const layers = [
    { 'User-Agent': defaults.userAgent ?? USER_AGENT },
    defaults.headers ?? [],
    { 'User-Agent': userAgent },
    options.headers ?? [],
  ];
  return { ...options, headers: layers.map(toHeaderList).reduce(overlay) };
}
