import { type HeaderList, hasHeader, isToken } from '../../shared/headers.ts';
import { isSecretName, maskHeaderValue, maskQuery } from '../../shared/secrets.ts';
import { shellQuote } from '../../shared/shell.ts';
import { concealedParam } from '../store/fingerprints.ts';

/**
 * A secret is left for the user to fill in: the cache holds only its fingerprint. So is a `body` that
 * is `null` or has control characters, as a file.
 */
export function curlCommand(method: string, url: string, headers: HeaderList, body?: string | null): string {
  const words = ['curl'];
  if (method === 'HEAD') words.push('--head');
  else if (method !== 'GET') words.push('-X', method);
  // curl reads brackets and braces as a range of URLs, and a leading dash as an option.
  if (/[[\]{}]/.test(url)) words.push('--globoff');
  if (url.startsWith('-')) words.push('--url');
  words.push(concealedParam(url) ? maskQuery(url) : url);

  for (const [name, value] of headers) {
    // curl asks for the codings that it can undo. `-H @name` would read a file.
    if (name.toLowerCase() === 'accept-encoding' || !isToken(name)) continue;
    const shown = isSecretName(name) ? '<secret>' : maskHeaderValue(name, value);
    words.push('-H', shown === '' ? `${name};` : `${name}: ${shown}`);
  }
  if (hasHeader(headers, 'accept-encoding')) words.push('--compressed');
  // A control character would act on the terminal as it is pasted, even between quotes.
  const quoted = words.map((word) => shellQuote(word.replace(/\p{Cc}/gu, ' ')));
  return [...quoted, ...dataWords(body)].join(' ');
}

function dataWords(body: string | null | undefined): string[] {
  if (body === undefined) return [];
  const canPaste = body !== null && !/(?![\t\n])\p{Cc}/u.test(body);
  return canPaste ? ['--data-raw', shellQuote(body)] : ['--data-binary', '@request-body'];
}
