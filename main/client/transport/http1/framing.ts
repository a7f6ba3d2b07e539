import type { HeaderList } from '../../../../shared/headers.ts';
import { getHeader, hasHeader, tokenList, withHeader, withoutHeaders } from '../../../../shared/headers.ts';
import { hasContent } from '../../../policy/statuses.ts';
import type { ResponseHead } from '../../messages.ts';
import { MalformedResponse } from '../failures.ts';
import type { Note } from './head.ts';
import { IGNORED } from './head.ts';

/** Where a response's body ends (RFC 9112 §6.3). */
export interface Framing {
  body: number | 'chunked' | 'until-close';
  /** The response's headers, with nothing left that disagrees with `body`. */
  headers: HeaderList;
  /** False if the server may mean something else by it, so that its next response could not be trusted. */
  isClean: boolean;
}

export function framingOf(
  method: string,
  { status, httpVersion, headers }: ResponseHead,
  note: Note,
): Framing {
  const lengthText = getHeader(headers, 'content-length');
  const codingText = getHeader(headers, 'transfer-encoding');
  const hasBody = hasContent(method, status);
  let isClean = !hasHeader(headers, IGNORED_LENGTH);
  const untidy = (text: string): void => {
    isClean = false;
    note(text);
  };

  const codings = tokenList(codingText);
  const isChunked = codings.includes('chunked');
  if (codingText !== undefined && (codingText.toLowerCase() !== 'chunked' || httpVersion === '1.0'))
    untidy('The response has an irregular Transfer-Encoding.');
  // A compression is undone in the same way, whichever header names it.
  const compressions = codings.filter((coding) => coding === 'gzip' || coding === 'deflate');
  let tidied =
    compressions.length > 0 ? [...headers, ['Content-Encoding', compressions.join(', ')] as const] : headers;

  let length: number | undefined;
  if (lengthText !== undefined && isChunked) {
    untidy('The response has both Transfer-Encoding and Content-Length. The length was ignored.');
    tidied = withoutHeaders(tidied, ['content-length']);
  } else if (lengthText !== undefined && /^\d{1,15}$/.test(lengthText)) {
    length = Number(lengthText);
  } else if (lengthText !== undefined) {
    const lengths = new Set(
      tokenList(lengthText)
        .filter((text) => /^\+?0*\d{1,15}$/.test(text))
        .map(Number),
    );
    if (lengths.size > 1 && hasBody)
      throw new MalformedResponse(
        `it gave conflicting values of Content-Length (${[...lengths].slice(0, 3).join(' and ')})`,
      );
    if (lengths.size === 1) [length] = lengths;
    untidy(
      length === undefined
        ? 'The response’s Content-Length is not one number, and was ignored.'
        : 'The response’s Content-Length is repeated or oddly written.',
    );
    tidied =
      length === undefined
        ? withoutHeaders(tidied, ['content-length'])
        : withHeader(tidied, 'Content-Length', String(length));
  }

  if (status === 204 && (isChunked || length))
    untidy('The 204 response announces a body, which it cannot have.');
  const body = !hasBody ? 0 : isChunked ? 'chunked' : (length ?? 'until-close');
  return { body, headers: tidied, isClean };
}

const IGNORED_LENGTH = `${IGNORED}Content-Length`.toLowerCase();

/** Whether the body may still have its chunks' sizes in it, as other clients would give it too. */
export function mayHoldChunks({ body, headers }: Framing): boolean {
  return body !== 'chunked' && hasHeader(headers, `${IGNORED}Transfer-Encoding`.toLowerCase());
}
