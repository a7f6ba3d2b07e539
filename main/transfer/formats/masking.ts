import type { HeaderList } from '../../../shared/headers.ts';
import { maskHeaders, maskQuery, maskUrl } from '../../../shared/secrets.ts';

export function shownUrl(url: string, reveal: boolean): string {
  // OAuth hands tokens over in the fragment, which is written like a query.
  const maskFragment = (fragment: string): string => `#${maskQuery(`?${fragment.slice(1)}`).slice(1)}`;
  return reveal ? url : maskQuery(maskUrl(url)).replace(/#.*/, maskFragment);
}

/** Location, Referer, Link and `:path` repeat URLs, with their secrets. */
export function shownHeaders(headers: HeaderList, reveal: boolean): HeaderList {
  return reveal ? headers : maskHeaders(headers).map(([name, value]) => [name, shownUrl(value, false)]);
}
