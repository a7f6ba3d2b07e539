import { getHeader, type HeaderList, tokenList } from '../../shared/headers.ts';
import type { Reason } from '../../shared/reasons.ts';
import { isSecretName } from '../../shared/secrets.ts';
import { furtherCredentials } from './credentials.ts';
import type { StoredResponse } from './model.ts';

/** Headers whose members mean the same in any order and letter case. */
const UNORDERED_LISTS = new Set(['accept-charset', 'accept-encoding', 'accept-language']);

export function varyNames(responseHeaders: HeaderList): string[] {
  return tokenList(getHeader(responseHeaders, 'vary'));
}

/** A request header without the differences that carry no meaning (RFC 9111 §4.1). `null` if absent. */
function normalValue(requestHeaders: HeaderList, name: string): string | null {
  const value = getHeader(requestHeaders, name);
  if (value === undefined) return null;
  if (UNORDERED_LISTS.has(name)) return tokenList(value.replace(/[ \t]/g, '')).sort().join(',');
  if (value.includes('"')) return value.trim();
  return value
    .split(',')
    .map((member) => member.trim())
    .join(',');
}

/** The headers that select `stored`. A kept entry has set aside `*`, with the other caching headers. */
function selectingNames({ headers, forced }: StoredResponse): string[] {
  return varyNames(headers).filter((name) => name !== '*' || forced === undefined);
}

/** The same for two responses exactly when they answer the same requests. */
export function variantOf(response: StoredResponse): string {
  const { identity, forced, requestHeaders } = response;
  const names = [...new Set(selectingNames(response))].sort();
  // One part is held at a time, beside the whole.
  const kind = response.status === 206 ? 'partial' : forced?.kind;
  const further = furtherCredentials(requestHeaders);
  if (names.length === 0 && identity === null && kind === undefined && further === '') return '';
  const selecting = names.map((name) => [name, normalValue(requestHeaders, name)]);
  return JSON.stringify([identity, kind, selecting, ...(further ? [further] : [])]);
}

/** Whether an entry of this variant was kept against its headers, as a page or a computed value. */
export function isKeptVariant(variant: string): boolean {
  return /^\[[^,]*,"(?:aggressive|post|computed)"/.test(variant);
}

/** The first header in Vary, of those that `counts`, that keeps `stored` from answering a request with these headers. */
export function varyMismatch(
  requestHeaders: HeaderList,
  stored: StoredResponse,
  counts = (_name: string): boolean => true,
): Reason | undefined {
  const header = selectingNames(stored)
    .filter((name) => counts(name) && !(name === 'accept-language' && isFirstChoice(requestHeaders, stored)))
    .find(
      (name) =>
        name === '*' || normalValue(requestHeaders, name) !== normalValue(stored.requestHeaders, name),
    );
  if (header === undefined) return undefined;
  const now = describeValue(requestHeaders, header);
  return { code: 'vary-mismatch', header, now, stored: describeValue(stored.requestHeaders, header) };
}

/** A response in the one language that a request likes best is what the origin would send (RFC 9111 §4.1). */
function isFirstChoice(requestHeaders: HeaderList, stored: StoredResponse): boolean {
  const language = getHeader(stored.headers, 'content-language')?.toLowerCase();
  if (language === undefined) return false;
  const choices = tokenList(normalValue(requestHeaders, 'accept-language') ?? '').map((member) => {
    const [tag, weight = '1'] = member.split(';q=');
    return { tag, weight: Number(weight) };
  });
  const top = Math.max(...choices.map(({ weight }) => weight));
  const best = choices.filter(({ weight }) => weight === top && weight > 0);
  return best.length === 1 && best[0]?.tag === language;
}

/** An origin that forgets `Vary: Accept-Encoding` must not make one client's coding another's problem. */
export function codingMismatch(requestHeaders: HeaderList, stored: StoredResponse): Reason | undefined {
  const codings = tokenList(getHeader(stored.headers, 'content-encoding'));
  if (codings.length === 0) return undefined;
  const accepted = normalValue(requestHeaders, 'accept-encoding');
  if (accepted === normalValue(stored.requestHeaders, 'accept-encoding')) return undefined;
  const names = tokenList(accepted ?? '')
    .filter((member) => !/;q=0(\.0*)?$/.test(member))
    .map((member) => member.split(';', 1)[0]);
  const coding = codings.find((name) => name !== 'identity' && !names.includes(name) && !names.includes('*'));
  return coding === undefined ? undefined : { code: 'unaccepted-coding', coding };
}

function describeValue(headers: HeaderList, name: string): string {
  const value = getHeader(headers, name);
  if (value === undefined) return 'absent';
  return isSecretName(name) ? `a secret (${value})` : `“${value}”`;
}
