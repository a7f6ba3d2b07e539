import { messageOf } from '../../../../shared/errors.ts';
import type { ForeignRecord } from '../../foreign/format.ts';
import { fieldsOf, itemsOf, type PickleValue, textOf } from '../../pickle/values.ts';
import { damaged } from '../file-record.ts';
import { statusOf, timeOf } from '../json-fields.ts';
import { httpVersionOf, pickledHeaders } from '../python.ts';
import { contentOf } from './content.ts';
import { deserialize, type ResponseFields, withField } from './serializers.ts';

const MAX_HISTORY = 100;
const ZONE = /(?:Z|[+-]\d\d:\d\d)$/;

export function recordsOrProblem(key: string, read: () => Buffer): ForeignRecord[] {
  try {
    return recordsOf(key, read());
  } catch (error) {
    return [{ ref: key, bodyForm: 'absent', problem: messageOf(error) }];
  }
}

/** A row's response, and then the redirects that led to it. */
function recordsOf(key: string, value: Buffer): ForeignRecord[] {
  const fields = deserialize(value);
  const history = itemsOf(fields.get('history'));
  if (history.length > MAX_HISTORY) throw damaged(`It has more redirects than the limit of ${MAX_HISTORY}.`);
  const { bytes, ...body } = contentOf(fields, value);
  const expires = fields.get('expires') ?? null;
  const storedAt = instantOf(fields.get('created_at'));
  const response: ForeignRecord = {
    ...headOf(fields),
    ref: key,
    ...body,
    size: bytes.length,
    storedAt,
    toolExpiry: expires === null ? 'never' : instantOf(expires),
  };
  const heads = history.map((redirect) => headOf(fieldsOf(redirect)));
  const redirects = heads.map(
    (head, index): ForeignRecord => ({
      ...head,
      ref: `${key} ${index}`,
      bodyForm: 'absent',
      storedAt,
      redirectsTo: (heads[index + 1] ?? response).url,
      isOnlyRedirect: true,
    }),
  );
  return [response, ...redirects];
}

/** The key of the row that holds a record. */
export function keyOf({ ref, isOnlyRedirect }: ForeignRecord): string {
  return isOnlyRedirect ? ref.slice(0, ref.lastIndexOf(' ')) : ref;
}

/** Python cannot compare a time that has a zone with one that has none, so the expiry is written as `created_at` is. */
export function withExpiry(value: Buffer, atMs: number): Buffer | undefined {
  const createdAt = textOf(deserialize(value).get('created_at'));
  if (createdAt === undefined) return undefined;
  return withField(
    value,
    'expires',
    new Date(atMs).toISOString().replace('Z', ZONE.test(createdAt) ? '+00:00' : ''),
  );
}

function headOf(fields: ResponseFields): Omit<ForeignRecord, 'ref' | 'bodyForm'> {
  const request = fieldsOf(fields.get('request'));
  return {
    url: textOf(fields.get('url')) ?? textOf(request.get('url')),
    method: textOf(request.get('method')),
    requestHeaders: pickledHeaders(request.get('headers')),
    status: statusOf(fields.get('status_code')),
    statusText: textOf(fields.get('reason')),
    httpVersion: httpVersionOf(fieldsOf(fields.get('raw')).get('version')),
    headers: pickledHeaders(fields.get('headers')),
  };
}

/** A time without a zone is UTC. */
function instantOf(value: PickleValue | undefined): number | undefined {
  const text = textOf(value);
  return text === undefined ? undefined : timeOf(Date.parse(ZONE.test(text) ? text : `${text}Z`));
}
