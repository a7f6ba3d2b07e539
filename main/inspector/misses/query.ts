import { DAY_MS } from '../../../shared/format.ts';
import type { Header } from '../../../shared/headers.ts';
import { isSecretName } from '../../../shared/secrets.ts';

// How two queries differ, and whether that is likely to matter.

/** In order, each as it is written. */
export type Query = readonly Header[];

const VOLATILE_NAME =
  /^(?:_+|_?t|ts|time|.*timestamp|nonce|.*_nonce|r(?:a?nd|andom)?|cb|(?:no)?cache(?:[-_]?bust\w*)?|bust\w*|sig|.*signature|hmac|expires|policy|x-(?:amz|goog)-(?:date|expires|credential|security-token)|utm_\w+|[fg]b?clid|(?:request|trace|correlation)[-_]?id|sid|\w*sess(?:ion)?[-_]?(?:id)?|\w*[cx]srf\w*)$/i;
/** These choose what is asked for, whatever their values look like. */
const SELECTING_NAME =
  /^(?:p|q|s|id|.*[_-]id|.*page.*|.*cursor|offset|limit|count|start.*|end.*|from|to|since|until|before|after|date|query|search|sort|order|filter|lang)$/i;

export function queryOf(key: string): Query {
  const [, search] = /\?([^#]*)/.exec(key) ?? [];
  return (search?.split('&') ?? []).filter(Boolean).map((pair) => {
    const [[name = pair] = []] = new URLSearchParams(pair);
    return [name, pair.includes('=') ? pair.slice(pair.indexOf('=') + 1) : ''];
  });
}

/** A key or a token, as opposed to a signature, which is new each time. */
export function isCredential(name: string): boolean {
  return isSecretName(name) && !VOLATILE_NAME.test(name);
}

export function isSelecting(name: string): boolean {
  return SELECTING_NAME.test(name) && !VOLATILE_NAME.test(name);
}

/** Whether it looks like a timestamp, a signature or the like, in a request that was made at `atMs`. */
function isVolatile([name, value]: Header, atMs: number): boolean {
  if (VOLATILE_NAME.test(name)) return true;
  if (SELECTING_NAME.test(name)) return false;
  const number = Number(value);
  const isNow = [number, number * 1000, number / 1000].some((ms) => Math.abs(ms - atMs) < DAY_MS);
  return isNow || /^0\.\d{10,}$/.test(value);
}

/** The same for two queries that differ only in their order, or in what is volatile. */
export function stablePart(query: Query, atMs: number): string {
  return query
    .filter((pair) => !isVolatile(pair, atMs))
    .map(String)
    .sort()
    .join('&');
}

export function valuesOf(query: Query, wanted: string): string | undefined {
  const values = query.filter(([name]) => name === wanted);
  return values.length === 0 ? undefined : values.map(([, value]) => value).join();
}

/** The names whose values differ, or that only one side has. */
export function changedNames(a: Query, b: Query): string[] {
  return [...new Set([...a, ...b].map(([name]) => name))].filter(
    (name) => valuesOf(a, name) !== valuesOf(b, name),
  );
}
