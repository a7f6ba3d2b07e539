import { readFileSync } from 'node:fs';
import { STATUS_CODES } from 'node:http';
import { CachescopeError, invalidInput, messageOf } from '../../shared/errors.ts';
import { firstHeader, type HeaderList, hasHeader, withoutHeaders } from '../../shared/headers.ts';
import type { NetworkResponse } from './messages.ts';

export interface MockResponse {
  /** As in httplib2, a header named `status` can give it too. @default 200 */
  status?: number;
  /** The reason phrase. By default, the usual one for the status. */
  reason?: string;
  headers?: Iterable<readonly [string, string]> | Record<string, string | readonly string[]>;
  body?: string | Uint8Array;
  /** A value to send as JSON, in place of `body`. */
  json?: unknown;
  /** A file whose bytes are the body, in place of `body`. */
  file?: string | URL;
}

/** A response, the body of a 200, or an error for the request to fail with. */
export type MockReply = MockResponse | string | Uint8Array | Error;

const FIELDS = ['status', 'reason', 'headers', 'body', 'json', 'file'];

export function toNetworkResponse(reply: MockReply): NetworkResponse & { body: Buffer } {
  if (reply instanceof Error) throw reply;
  if (typeof reply === 'string' || reply instanceof Uint8Array) return toNetworkResponse({ body: reply });
  check(reply);
  const lines = headersOf(reply);
  const [, inHeader] =
    (reply.status === undefined && /^([1-9]\d\d)\b/.exec(firstHeader(lines, 'status') ?? '')) || [];
  const { status = Number(inHeader ?? 200), reason = STATUS_CODES[status] ?? '' } = reply;
  const headers = inHeader === undefined ? lines : withoutHeaders(lines, ['status']);
  return { status, statusText: reason, httpVersion: '1.1', headers, body: bodyOf(reply) };
}

/** A mistyped field would otherwise give an empty 200, and a test that passes for the wrong reason. */
function check(response: MockResponse): void {
  const { status = 200, body, json, file } = response;
  if (Array.isArray(response))
    throw invalidInput('A mock response is one object, not a pair. Write { status: 404, headers, body }.');
  const unknown = Object.keys(response).find((field) => !FIELDS.includes(field));
  if (unknown !== undefined) {
    throw invalidInput(
      `A mock response has no field "${unknown}". Use ${FIELDS.join(', ')}, or a list of [pattern, response] pairs.`,
    );
  }
  if (!Number.isInteger(status) || status < 100 || status > 999)
    throw invalidInput(`${JSON.stringify(status)} is not an HTTP status. Use a number of three digits.`);
  if ([body, json, file].filter((source) => source !== undefined).length > 1)
    throw invalidInput('A mock response has more than one of body, json and file. Keep one.');
}

function headersOf({ headers = [], json }: MockResponse): HeaderList {
  const lines: HeaderList =
    Symbol.iterator in headers
      ? [...headers]
      : Object.entries(headers).flatMap(([name, values]) =>
          [values].flat().map((value) => [name, String(value)] as const),
        );
  const needsType = json !== undefined && !hasHeader(lines, 'content-type');
  return needsType ? [...lines, ['Content-Type', 'application/json']] : lines;
}

function bodyOf({ body = '', json, file }: MockResponse): Buffer {
  if (file === undefined) return Buffer.from(json === undefined ? body : JSON.stringify(json));
  try {
    return readFileSync(file);
  } catch (cause) {
    throw new CachescopeError('NOT_FOUND', `Cannot read the mock's body: ${messageOf(cause)}.`, { cause });
  }
}
