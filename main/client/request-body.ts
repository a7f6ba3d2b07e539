import { Readable } from 'node:stream';
import { CachescopeError } from '../../shared/errors.ts';
import type { Body } from '../store/store.ts';

/** A stream is sent once, so it cannot be repeated for a retry, a login or a redirect. */
export type BodyInput =
  | string
  | ArrayBuffer
  | ArrayBufferView
  | URLSearchParams
  | FormData
  | Blob
  | AsyncIterable<Uint8Array | string>;

export class EncodedBody {
  readonly body: Body;
  /** The Content-Type that the kind of input implies. */
  readonly type: string | undefined;

  constructor(body: Body, type?: string) {
    this.body = body;
    this.type = type;
  }
}

export function encodeBody(input: BodyInput | EncodedBody): EncodedBody {
  if (input instanceof EncodedBody) return input;
  if (typeof input === 'string') return new EncodedBody(Buffer.from(input));
  if (input instanceof ArrayBuffer) return new EncodedBody(Buffer.from(input));
  if (ArrayBuffer.isView(input))
    return new EncodedBody(Buffer.from(input.buffer, input.byteOffset, input.byteLength));
  if (input instanceof URLSearchParams) {
    return new EncodedBody(Buffer.from(input.toString()), 'application/x-www-form-urlencoded');
  }
  if (input instanceof Readable) return new EncodedBody(input);
  if (typeof input === 'object' && Symbol.asyncIterator in input) {
    return new EncodedBody(Readable.from(input, { objectMode: false }));
  }
  throw new CachescopeError(
    'INVALID_INPUT',
    'A body is a string, bytes, URLSearchParams, FormData, a Blob or a stream. For JSON, use JSON.stringify.',
  );
}

/** By tag, since touching the global FormData would load the whole of fetch. */
export function isFormOrBlob(input: unknown): input is FormData | Blob {
  return /^\[object (?:FormData|Blob|File)]$/.test(Object.prototype.toString.call(input));
}

/** Reads a form or a blob into memory, so that it has a length and can be sent again. */
export async function encodeFormOrBlob(input: FormData | Blob): Promise<EncodedBody> {
  const encoded = new Response(input);
  return new EncodedBody(
    Buffer.from(await encoded.arrayBuffer()),
    encoded.headers.get('content-type') ?? undefined,
  );
}

export function isRepeatable(body: Body | undefined): boolean {
  return !(body instanceof Readable);
}
