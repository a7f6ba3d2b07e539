import http2, { type ClientHttp2Session, type ClientHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { codeOf } from '../../../shared/errors.ts';
import { firstHeader, getHeader, tokenList, unflatten, withoutHeaders } from '../../../shared/headers.ts';
import { RequestTimeout } from '../../../shared/http-errors.ts';
import { endToEndHeaders } from '../../policy/storability.ts';
import type { PipelineRequest, ResponseHead } from '../messages.ts';
import type { Exchange } from './exchange.ts';
import { ConnectionClosed, NotProcessed } from './failures.ts';
import { MAX_HEAD_BYTES } from './http1/head.ts';
import { IdleTimer } from './idle-timer.ts';
import { drained, piecesOf } from './upload.ts';

const { NGHTTP2_CANCEL, NGHTTP2_HTTP_1_1_REQUIRED, NGHTTP2_PROTOCOL_ERROR, NGHTTP2_REFUSED_STREAM } =
  http2.constants;

/** RFC 9113 §7. */
const ERROR_NAMES = [
  'NO_ERROR',
  'PROTOCOL_ERROR',
  'INTERNAL_ERROR',
  'FLOW_CONTROL_ERROR',
  'SETTINGS_TIMEOUT',
  'STREAM_CLOSED',
  'FRAME_SIZE_ERROR',
  'REFUSED_STREAM',
  'CANCEL',
  'COMPRESSION_ERROR',
  'CONNECT_ERROR',
  'ENHANCE_YOUR_CALM',
  'INADEQUATE_SECURITY',
  'HTTP_1_1_REQUIRED',
];
/** They make a request malformed (RFC 9113 §8.2.2), or are sent in another form. */
const NOT_SENT = ['content-length', 'expect', 'host', 'http2-settings'];
const WINDOW_BYTES = 4 * 1024 * 1024;

/** One HTTP/2 connection, which carries many requests at once. */
export class Http2Connection {
  readonly #session: ClientHttp2Session;
  readonly #onUnfit: () => void;
  readonly #idle: IdleTimer;
  #streamCount = 0;
  #isRetired = false;
  #goaway: { code: number; lastStreamId: number } | undefined;

  /** `onUnfit` is called if the server turns out to need HTTP/1.1. */
  constructor(origin: string, socket: Socket, onUnfit: () => void) {
    this.#onUnfit = onUnfit;
    this.#session = http2
      .connect(origin, {
        createConnection: () => socket,
        settings: { enablePush: false, initialWindowSize: WINDOW_BYTES, maxHeaderListSize: MAX_HEAD_BYTES },
        maxHeaderListPairs: 10_000,
        maxSendHeaderBlockLength: MAX_HEAD_BYTES,
        // In megabytes. Past Node's 10, a few large requests at once would be refused.
        maxSessionMemory: 1000,
      })
      // Each stream is told of a failure itself.
      .on('error', () => {})
      .on('goaway', (code, lastStreamId) => {
        this.#isRetired = true;
        this.#goaway = { code, lastStreamId };
      });
    this.#session.once(
      'connect',
      () => this.#session.destroyed || this.#session.setLocalWindowSize(4 * WINDOW_BYTES),
    );
    this.#idle = new IdleTimer(() => this.#session.destroy());
    this.#rest();
  }

  get isUsable(): boolean {
    return !(this.#isRetired || this.#session.closed || this.#session.destroyed || this.#idle.hasRunOut);
  }

  send(exchange: Exchange, target: string, length: number | undefined): void {
    const { request } = exchange;
    const stream = this.#session.request(headersToSend(request, target, length), {
      endStream: request.body === undefined,
    });
    const hasEnded = watchForEnd(stream);
    let hasHead = false;
    let failure: unknown;
    this.#streamCount++;
    this.#idle.stop();
    this.#session.ref();
    exchange.sending({
      pause: () => stream.pause(),
      resume: () => stream.resume(),
      abort: (reason) => {
        // The connection may be dead, and would then swallow every later request too.
        if (!hasHead || reason instanceof RequestTimeout) this.#isRetired = true;
        cancel(stream);
      },
    });
    const onHead = (_: unknown, __: number, raw: string[] = []): void => exchange.onHead(headOf(raw));
    stream
      .on('headers', onHead)
      .on('response', onHead)
      .once('response', () => {
        hasHead = true;
      })
      .on('data', (chunk: Buffer) => exchange.onData(chunk))
      .on('end', () => {
        if (hasHead && hasEnded()) exchange.onEnd();
        // The response is over, whatever is left of the upload.
        if (!stream.closed && !stream.writableFinished) cancel(stream);
      })
      .on('error', (error) => {
        failure = error;
      })
      .on('close', () => {
        exchange.fail(this.#whyClosed(stream, hasHead, failure));
        if (--this.#streamCount === 0) this.#rest();
      });
    if (request.body !== undefined)
      upload(exchange, stream, length).catch((error: unknown) => exchange.fail(error));
  }

  #whyClosed({ id = Infinity, rstCode }: ClientHttp2Stream, hasHead: boolean, cause: unknown): Error {
    const code = this.#goaway?.code || rstCode;
    const needsHttp1 = code === NGHTTP2_HTTP_1_1_REQUIRED;
    if (needsHttp1 || code === NGHTTP2_PROTOCOL_ERROR) this.#onUnfit();
    // RFC 9113 §8.7: the server promises that it has done nothing with these.
    const isRefused =
      needsHttp1 || rstCode === NGHTTP2_REFUSED_STREAM || id > (this.#goaway?.lastStreamId ?? Infinity);
    if (isRefused && !hasHead) {
      this.#isRetired = true;
      return new NotProcessed(`it refused the request over HTTP/2 (${ERROR_NAMES[code] ?? code})`);
    }
    // Under TLS 1.3 a server refuses a client certificate only after the handshake.
    if (cause instanceof Error && codeOf(cause)?.startsWith('ERR_SSL_')) return cause;
    if (this.#session.destroyed && !this.#goaway?.code) return new ConnectionClosed('answering', cause);
    return new Error(`it broke off the HTTP/2 stream (${ERROR_NAMES[code] ?? code})`, { cause });
  }

  #rest(): void {
    if (this.#isRetired || this.#session.destroyed) return void this.#session.destroy();
    this.#session.unref();
    this.#idle.start();
  }
}

/** Node ends a stream that was reset as it ends a whole one. Only the order tells them apart: a reset closes it first. */
function watchForEnd(stream: ClientHttp2Stream): () => boolean {
  const { push } = stream;
  let hasEnded = false;
  stream.push = (chunk, encoding) => {
    if (chunk === null && !stream.closed) hasEnded = true;
    return push.call(stream, chunk, encoding);
  };
  return () => hasEnded;
}

/** `close` would end the upload first, and the server would take half a body for all of it. */
function cancel(stream: ClientHttp2Stream): void {
  if (stream.writableEnded) stream.close(NGHTTP2_CANCEL);
  stream.destroy(new DOMException('The request was cancelled.', 'AbortError'));
}

async function upload(
  exchange: Exchange,
  stream: ClientHttp2Stream,
  length: number | undefined,
): Promise<void> {
  for await (const piece of piecesOf(exchange, length)) {
    if (!stream.writable) return;
    if (!stream.write(piece)) await drained(stream);
  }
  stream.end();
}

function headersToSend(
  { method, url, headers }: PipelineRequest,
  target: string,
  length: number | undefined,
): Record<string, string> {
  const fields = new Map([
    [':method', method],
    [':authority', firstHeader(headers, 'host') ?? url.host],
    [':path', target],
  ]);
  for (const [written, value] of withoutHeaders(endToEndHeaders(headers), NOT_SENT)) {
    const name = written.toLowerCase();
    const earlier = fields.get(name);
    fields.set(name, earlier === undefined ? value : `${earlier}${name === 'cookie' ? ';' : ','} ${value}`);
  }
  if (tokenList(getHeader(headers, 'te')).includes('trailers')) fields.set('te', 'trailers');
  if (length !== undefined) fields.set('content-length', String(length));
  return Object.fromEntries(fields);
}

function headOf(raw: readonly string[]): ResponseHead {
  const fields = unflatten(raw);
  const headers = fields.filter(([name]) => !name.startsWith(':'));
  return { status: Number(firstHeader(fields, ':status')), statusText: '', httpVersion: '2', headers };
}
