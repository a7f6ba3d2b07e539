import { type HeaderList, hasHeader, isToken } from '../../shared/headers.ts';
import { isSecretName, maskHeaderValue, maskQuery } from '../../shared/secrets.ts';
import type { Shell } from '../../shared/shell.ts';
import { cmdQuote, shellQuote } from '../../shared/shell.ts';
import { concealedParams } from '../store/fingerprints.ts';

/**
 * A secret is left for the user to fill in: the cache holds only its fingerprint. So is a `body` that
 * is `null` or has control characters, as a file.
 */
export function curlCommand(
  method: string,
  url: string,
  headers: HeaderList,
  body?: string | null,
  shell: Shell = 'posix',
): string {
  const quote = shell === 'cmd' ? cmdQuote : shellQuote;
  const words = ['curl'];
  if (method === 'HEAD') words.push('--head');
  else if (method !== 'GET') words.push('-X', method);
  // curl reads brackets and braces as a range of URLs, and a leading dash as an option.
  if (/[[\]{}]/.test(url)) words.push('--globoff');
  if (url.startsWith('-')) words.push('--url');
  words.push(concealedParams(url).length > 0 ? maskQuery(url) : url);

  for (const [name, value] of headers) {
    // curl asks for the codings that it can undo. `-H @name` would read a file.
    if (name.toLowerCase() === 'accept-encoding' || !isToken(name)) continue;
    const shown = isSecretName(name) ? '<secret>' : maskHeaderValue(name, value);
    words.push('-H', shown === '' ? `${name};` : `${name}: ${shown}`);
  }
  if (hasHeader(headers, 'accept-encoding')) words.push('--compressed');
  // A control character would act on the terminal as it is pasted, even between quotes.
  return [...words.map((word) => word.replace(/\p{Cc}/gu, ' ')), ...dataWords(body, shell)]
    .map(quote)
    .join(' ');
}

function dataWords(body: string | null | undefined, shell: Shell): string[] {
  if (body === undefined) return [];
  // cmd ends a command at a line break, even between quotes.
  const canPaste = body !== null && !(shell === 'cmd' ? /\p{Cc}/u : /(?![\t\n])\p{Cc}/u).test(body);
  return canPaste ? ['--data-raw', body] : ['--data-binary', '@request-body'];
}
