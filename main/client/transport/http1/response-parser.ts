import { firstHeader, getHeader, tokenList } from '../../../../shared/headers.ts';
import { EMPTY_BODY } from '../../body.ts';
import type { ResponseHead } from '../../messages.ts';
import { MalformedResponse, unexpected } from '../failures.ts';
import { framingOf, mayHoldChunks } from './framing.ts';
import type { Note } from './head.ts';
import { CR, headLength, headTooLarge, LF, MAX_HEAD_BYTES, mayBeHead, parseHead } from './head.ts';

export interface ResponseListener {
  note: Note;
  /** Is called for each interim response too. */
  onHead(head: ResponseHead): void;
  onData(chunk: Buffer): void;
  doubt(): void;
}

type State =
  'head' | 'sized' | 'until-close' | 'chunk-size' | 'chunk-data' | 'chunk-end' | 'trailers' | 'complete';

const CHUNK_SIZE = /^[ \t]*(?:0x)?([\da-f]+)[ \t]*(?:;.*)?$/is;

/** Reads one HTTP/1.x response, in pieces of any size. It throws a MalformedResponse where it cannot go on. */
export class ResponseParser {
  /** False once the connection cannot be trusted with another request. */
  isReusable = true;
  /** The length of the body that a bodiless response announced, and that a careless server sends all the same. */
  strayBytes: number;
  readonly #method: string;
  readonly #listener: ResponseListener;
  #state: State = 'head';
  /** The start of a head or a line whose end has not come. */
  #held: Buffer = EMPTY_BODY;
  #headBytes = 0;
  #remaining = 0;

  /** `strayBytes` is that of the response before, on the same connection. */
  constructor(method: string, listener: ResponseListener, strayBytes = 0) {
    this.#method = method;
    this.#listener = listener;
    this.strayBytes = strayBytes;
  }

  get isComplete(): boolean {
    return this.#state === 'complete';
  }

  push(chunk: Buffer): void {
    let rest = chunk;
    while (rest.length > 0) rest = this.#step(rest);
  }

  /** The server has closed the connection, which completes some responses. */
  close(): void {
    const isEndOfHead = this.#state === 'head' && this.#held.at(-1) === LF;
    if (isEndOfHead) {
      this.#begin(parseHead(this.#held, this.#listener.note));
      this.#listener.note(
        'The connection closed before the blank line that ends the headers, so the body is empty.',
      );
      this.#listener.doubt();
    }
    const isLastChunk = this.#state === 'chunk-size' && /^0\r?$/.test(this.#held.toString('latin1'));
    if (this.#state === 'trailers' || isLastChunk) {
      this.#untidy('The response lacks the blank line after its last chunk.');
      this.#state = 'complete';
    }
    if (this.#state === 'until-close') this.#state = 'complete';
    this.isReusable = false;
  }

  /** Takes what it can from the front of `bytes`, and gives the rest. */
  #step(bytes: Buffer): Buffer {
    switch (this.#state) {
      case 'head':
        return this.#readHead(bytes);
      case 'sized':
      case 'chunk-data':
        return this.#readSized(bytes);
      case 'until-close':
        this.#listener.onData(bytes);
        return EMPTY_BODY;
      case 'complete':
        this.#untidy('The server sent bytes after the end of the response, which were left out.');
        return EMPTY_BODY;
      default:
        return this.#readLine(bytes);
    }
  }

  #readHead(chunk: Buffer): Buffer {
    const searched = this.#held.length;
    const bytes = searched === 0 ? chunk : Buffer.concat([this.#held, chunk]);
    if (this.#headBytes > MAX_HEAD_BYTES) throw headTooLarge();
    this.#held = EMPTY_BODY;
    if (bytes[0] === CR || bytes[0] === LF || !mayBeHead(bytes)) return this.#skipStray(bytes);
    const length = headLength(bytes, searched);
    if (this.#headBytes + (length ?? bytes.length) > MAX_HEAD_BYTES) throw headTooLarge();
    if (length === undefined) {
      this.#held = bytes;
      return EMPTY_BODY;
    }
    this.#headBytes += length;
    this.#begin(parseHead(bytes.subarray(0, length), this.#listener.note));
    return bytes.subarray(length);
  }

  /** Only line ends and the tail of the response before may come ahead of a status line. */
  #skipStray(bytes: Buffer): Buffer {
    const isLineEnd = bytes[0] === CR || bytes[0] === LF;
    if (this.strayBytes === 0 && !isLineEnd) throw unexpected(bytes);
    const length = this.strayBytes > 0 && !isLineEnd ? Math.min(this.strayBytes, bytes.length) : 1;
    if (this.strayBytes > 0) this.strayBytes -= length;
    else this.#headBytes += length;
    this.#untidy('The server sent stray bytes before the response, which were left out.');
    return bytes.subarray(length);
  }

  #begin(head: ResponseHead): void {
    const { status, httpVersion } = head;
    if (status === 101)
      throw new MalformedResponse('it switched to another protocol, which this client does not speak');
    if (status < 200) {
      this.#listener.onHead(head);
      return;
    }
    const framing = framingOf(this.#method, head, this.#listener.note);
    const { body, headers, isClean } = framing;
    const options = tokenList(getHeader(headers, 'connection'));
    const isPersistent = httpVersion === '1.0' ? options.includes('keep-alive') : !options.includes('close');
    this.isReusable &&= isClean && isPersistent;
    this.strayBytes = body === 0 ? Number(firstHeader(headers, 'content-length') ?? 0) : 0;
    if (typeof body === 'number') this.#remaining = body;
    this.#state =
      body === 0 ? 'complete' : body === 'chunked' ? 'chunk-size' : body === 'until-close' ? body : 'sized';
    if (mayHoldChunks(framing)) this.#listener.doubt();
    this.#listener.onHead({ ...head, headers });
  }

  #readSized(bytes: Buffer): Buffer {
    const data = bytes.subarray(0, this.#remaining);
    this.#remaining -= data.length;
    if (this.#remaining === 0) this.#state = this.#state === 'sized' ? 'complete' : 'chunk-end';
    this.#listener.onData(data);
    return bytes.subarray(data.length);
  }

  #readLine(bytes: Buffer): Buffer {
    const end = bytes.indexOf(LF);
    const part = end === -1 ? bytes : bytes.subarray(0, end);
    this.#held = this.#held.length === 0 ? part : Buffer.concat([this.#held, part]);
    if (this.#held.length > MAX_HEAD_BYTES) throw badChunks();
    if (end === -1) return EMPTY_BODY;
    const line = this.#held.toString('latin1');
    this.#held = EMPTY_BODY;
    if (!line.endsWith('\r')) this.#untidy('The response has line ends other than CRLF.');
    this.#onLine(line.endsWith('\r') ? line.slice(0, -1) : line);
    return bytes.subarray(end + 1);
  }

  #onLine(line: string): void {
    if (this.#state === 'chunk-size') {
      this.#remaining = Number.parseInt(CHUNK_SIZE.exec(line)?.[1] ?? '', 16);
      if (!Number.isSafeInteger(this.#remaining)) throw badChunks();
      if (!/^[\da-f]+(?:$|[ \t]*;)/i.test(line))
        this.#untidy('The response has an oddly written chunk size.');
      this.#state = this.#remaining === 0 ? 'trailers' : 'chunk-data';
    } else if (this.#state === 'chunk-end') {
      if (line !== '') throw badChunks();
      this.#state = 'chunk-size';
    } else if (line === '') {
      this.#state = 'complete';
    } else {
      this.#headBytes += line.length;
      if (this.#headBytes > MAX_HEAD_BYTES) throw headTooLarge();
    }
  }

  #untidy(text: string): void {
    this.isReusable = false;
    this.#listener.note(text);
  }
}

function badChunks(): MalformedResponse {
  return new MalformedResponse('its body is not in the chunks that its Transfer-Encoding announces');
}
