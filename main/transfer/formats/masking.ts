import type { HeaderList } from '../../../shared/headers.ts';
import { maskHeaders, maskUrl } from '../../../shared/secrets.ts';

export function shownUrl(url: string, reveal: boolean): string {
  return reveal ? url : maskUrl(url);
}

/** Location, Referer, Link and `:path` repeat URLs, with their secrets. */
export function shownHeaders(headers: HeaderList, reveal: boolean): HeaderList {
  return reveal ? headers : maskHeaders(headers).map(([name, value]) => [name, maskUrl(value)]);
}
