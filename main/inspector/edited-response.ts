import { STATUS_CODES } from 'node:http';
import zlib from 'node:zlib';
import type { Input } from '../../shared/contract/calls.ts';
import { CachescopeError, invalidInput } from '../../shared/errors.ts';
import { formatBytes } from '../../shared/format.ts';
import type { HeaderList } from '../../shared/headers.ts';
import { firstHeader, getHeader, tokenList, withHeader, withoutHeaders } from '../../shared/headers.ts';
import { MASK, maskHeaderValue } from '../../shared/secrets.ts';
import { EMPTY_BODY, readAll } from '../client/body.ts';
import { toHeaderList } from '../client/request.ts';
import { hasContent } from '../policy/statuses.ts';
import { endToEndHeaders } from '../policy/storability.ts';
import type { SourceEntry } from '../sources/source.ts';
import { readContent } from '../sources/source-entry.ts';
import type { Entry, NewEntry } from '../store/store.ts';

export const MAX_EDITED_BYTES = 64_000_000;

const ENCODERS = new Map<string, (body: Buffer) => Buffer>([
  ['gzip', zlib.gzipSync],
  ['deflate', zlib.deflateSync],
  ['br', zlib.brotliCompressSync],
  ['identity', (body) => body],
]);
/** These speak of the origin's response. With its validators, a client's own cache would keep the edit after a restore. */
const OF_THE_ORIGINAL = [
  'etag',
  'last-modified',
  'content-md5',
  'content-digest',
  'repr-digest',
  'digest',
  'content-range',
];

type Edit = Pick<Input<'edit'>, 'status' | 'headers' | 'body'>;

/** What `entry` becomes by an edit, with a length and a coding that fit its body. */
export async function editedResponse(
  entry: SourceEntry,
  stored: Entry,
  edit: Edit,
  nowMs: number,
): Promise<{ response: NewEntry; body: Buffer }> {
  const status = checkedStatus(edit.status ?? stored.status);
  let headers = endToEndHeaders(edit.headers ? unmasked(edit.headers, stored.headers) : stored.headers);
  const isUntouched = (name: string): boolean => getHeader(headers, name) === getHeader(stored.headers, name);

  let body: Buffer;
  if (!hasContent(stored.method, status)) {
    if (edit.body !== undefined && bytesOf(edit.body).length > 0)
      throw invalidInput(`A ${status} response has no body. Choose another status.`);
    body = EMPTY_BODY;
    headers = withoutHeaders(headers, ['content-encoding', 'content-length']);
  } else {
    if (edit.body === undefined && isUntouched('content-encoding')) {
      body = await readAll(await entry.readBody(), MAX_EDITED_BYTES);
    } else {
      // A new body is stored as it is, unless the edit names a coding.
      if (isUntouched('content-encoding')) headers = withoutHeaders(headers, ['content-encoding']);
      const plain = edit.body ? bytesOf(edit.body) : (await readContent(entry, MAX_EDITED_BYTES)).bytes;
      body = tokenList(getHeader(headers, 'content-encoding')).reduce(encode, plain);
    }
    headers = withHeader(headers, 'Content-Length', String(body.length));
  }
  if (edit.body && 'text' in edit.body && /\P{ASCII}/u.test(edit.body.text)) headers = inUtf8(headers);
  if (edit.body !== undefined || status !== stored.status)
    headers = withoutHeaders(headers, OF_THE_ORIGINAL.filter(isUntouched));

  const statusText = status === stored.status ? stored.statusText : (STATUS_CODES[status] ?? '');
  const times = { requestTimeMs: nowMs, responseTimeMs: nowMs, expiryOverrideMs: null };
  return { response: { ...stored, ...times, status, statusText, headers, isEdited: true }, body };
}

function checkedStatus(status: number): number {
  if (status >= 200 && status <= 599 && status !== 206 && status !== 304) return status;
  throw invalidInput(
    `A stored response cannot have the status ${status}. Give one from 200 to 599, other than 206 and 304.`,
  );
}

function bytesOf(body: NonNullable<Edit['body']>): Buffer {
  const bytes = 'text' in body ? Buffer.from(body.text) : Buffer.from(body.base64, 'base64');
  if (bytes.length <= MAX_EDITED_BYTES) return bytes;
  throw new CachescopeError(
    'BODY_TOO_LARGE',
    `An edited body may take ${formatBytes(MAX_EDITED_BYTES)}. Give a smaller one.`,
  );
}

/** An editor shows secrets masked, and a line that comes back so is the stored one. */
function unmasked(given: HeaderList, stored: HeaderList): HeaderList {
  const left = [...stored];
  return given.flatMap(([name, value]) => {
    const index = left.findIndex(
      (line) => line[0] === name && [line[1], maskHeaderValue(...line)].includes(value),
    );
    if (index === -1 && value.includes(MASK))
      throw invalidInput(`The ${name} header still has a mask in it. Write its whole value.`);
    return index === -1 ? toHeaderList([[name, value]]) : left.splice(index, 1);
  });
}

function encode(body: Buffer, coding: string): Buffer {
  const encoder = ENCODERS.get(coding);
  if (encoder !== undefined) return encoder(body);
  throw invalidInput(
    `An edit cannot apply the coding ${coding}. Use gzip, deflate or br, or remove Content-Encoding.`,
  );
}

/** Typed text is stored in UTF-8, whatever the page was in. */
function inUtf8(headers: HeaderList): HeaderList {
  const type = firstHeader(headers, 'content-type');
  if (type === undefined || /^application\/json$|charset="?utf-8/i.test(type)) return headers;
  return withHeader(headers, 'Content-Type', `${type.replace(/;\s*charset=[^;]*/i, '')}; charset=utf-8`);
}
