import type { Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { codeOf } from '../../../../shared/errors.ts';
import type { Header, HeaderList } from '../../../../shared/headers.ts';
import { firstHeader, getHeader, hasHeader, tokenList, withoutHeaders } from '../../../../shared/headers.ts';
import type { PipelineRequest, ResponseHead } from '../../messages.ts';
import type { Exchange } from '../exchange.ts';
import { ConnectionClosed } from '../failures.ts';
import { IdleTimer } from '../idle-timer.ts';
import { drained, PIECE_BYTES, piecesOf } from '../upload.ts';
import { formatHead } from './head.ts';
import type { ResponseListener } from './response-parser.ts';
import { ResponseParser } from './response-parser.ts';

/** A larger body waits for the server's consent, as in curl, so that a refusal does not cost the whole upload. */
const EXPECT_ABOVE_BYTES = 1024 * 1024;
const CONTINUE_WAIT_MS = 1000;
const SET_BY_CONNECTION = ['host', 'content-length', 'transfer-encoding'];

/** The request that a connection is carrying. */
interface Turn {
  exchange: Exchange;
  parser: ResponseParser;
  upload: 'waiting' | 'going' | 'stopped' | 'sent';
  /** Ends the wait for `100 Continue`. */
  proceed?: () => void;
  hasReply: boolean;
}

/** One HTTP/1.1 connection, which carries one request at a time. */
export class Http1Connection {
  readonly #socket: Socket;
  readonly #onIdle: () => void;
  readonly #idle: IdleTimer;
  #turn: Turn | undefined;
  #wasUsed = false;
  #strayBytes = 0;

  /** `onIdle` is called whenever it is ready for another request. */
  constructor(socket: Socket, onIdle: () => void) {
    this.#socket = socket;
    this.#onIdle = onIdle;
    this.#idle = new IdleTimer(() => socket.destroy());
    readOnAfterWriteErrors(socket);
    socket
      .on('data', (chunk: Buffer) => this.#onData(chunk))
      .on('end', () => this.#onEnd())
      .on('error', (error) => this.#onBreak(error))
      .on('close', () => this.#onBreak())
      .resume();
  }

  get isUsable(): boolean {
    return !this.#socket.destroyed && !this.#idle.hasRunOut;
  }

  /** `target` goes in the request line. */
  send(exchange: Exchange, target: string, length: number | undefined): void {
    const { request } = exchange;
    const { method, body, note } = request;
    const socket = this.#socket.ref();
    const listener: ResponseListener = {
      note,
      onHead: (head) => this.#onHead(turn, head),
      onData: (chunk) => exchange.onData(chunk),
      doubt: () => exchange.doubt(),
    };
    const parser = new ResponseParser(method, listener, this.#strayBytes);
    const turn: Turn = { exchange, parser, upload: 'sent', hasReply: false };
    if (tokenList(getHeader(request.headers, 'connection')).includes('close')) parser.isReusable = false;
    this.#turn = turn;
    this.#idle.stop();
    exchange.sending({
      pause: () => socket.pause(),
      resume: () => socket.resume(),
      abort: () => socket.destroy(),
    });

    const headers = headersToSend(request, length);
    const waits = body !== undefined && hasHeader(headers, 'expect');
    const isShort = Buffer.isBuffer(body) && body.length <= PIECE_BYTES && !waits;
    const head = formatHead(`${method} ${target} HTTP/1.1`, headers);
    socket.write(isShort ? Buffer.concat([Buffer.from(head, 'latin1'), body]) : head, 'latin1');
    if (body !== undefined && !isShort)
      this.#upload(turn, length, waits).catch((error: unknown) => exchange.fail(error));
  }

  async #upload(turn: Turn, length: number | undefined, waits: boolean): Promise<void> {
    const socket = this.#socket;
    const { exchange } = turn;
    turn.upload = waits ? 'waiting' : 'going';
    if (waits) {
      // A server that does not know Expect says nothing, and that must not pass for a timeout.
      const waitMs = Math.min(CONTINUE_WAIT_MS, exchange.request.network.timeoutMs / 2);
      await new Promise<void>((resolve) => {
        turn.proceed = resolve;
        setTimeout(resolve, waitMs).unref();
      });
      if (turn.upload === 'waiting') turn.upload = 'going';
    }
    const isWanted = (): boolean => turn.upload === 'going' && !exchange.isOver;
    if (!isWanted()) return;
    let size = 0;
    for await (const piece of piecesOf(exchange, length)) {
      if (!isWanted()) return;
      const hasRoom = socket.write(length === undefined ? chunkOf(piece) : piece);
      size += piece.length;
      // The reply may come before a stream has said that it has no more.
      if (size === length) turn.upload = 'sent';
      if (!hasRoom) await drained(socket);
      // Writes that succeed at once would never let an early reply be read.
      await setImmediate();
    }
    if (!isWanted()) return;
    if (length === undefined) socket.write('0\r\n\r\n');
    turn.upload = 'sent';
  }

  #onHead(turn: Turn, head: ResponseHead): void {
    const { status, headers } = head;
    if (status === 100 && turn.proceed === undefined)
      turn.exchange.request.note('The server sent 100 Continue unasked.');
    // A server that refuses has no use for the rest of the body (RFC 9112 §9.5).
    if (status >= 300 && turn.upload !== 'sent') turn.upload = 'stopped';
    if (status === 100 || status >= 200) turn.proceed?.();
    const [, seconds] = /\btimeout=(\d+)/i.exec(firstHeader(headers, 'keep-alive') ?? '') ?? [];
    if (seconds !== undefined) this.#idle.heed(Number(seconds) * 1000);
    turn.exchange.onHead(head);
  }

  #onData(chunk: Buffer): void {
    const turn = this.#turn;
    // Nothing was asked, so the two sides disagree on where the last response ended.
    if (turn === undefined) return void this.#socket.destroy();
    const isFirst = !this.#wasUsed && !turn.hasReply;
    turn.hasReply = true;
    turn.exchange.noteProgress();
    if (isFirst && isHttp2Frame(chunk)) turn.exchange.fail(new ConnectionClosed('unanswered'));
    else this.#parse(turn, () => turn.parser.push(chunk));
  }

  #onEnd(): void {
    const turn = this.#turn;
    if (turn !== undefined) this.#parse(turn, () => turn.parser.close());
    this.#onBreak();
  }

  #onBreak(error?: Error): void {
    const turn = this.#turn;
    const isClose = error === undefined || codeOf(error) === 'ECONNRESET';
    const when = turn?.hasReply ? 'answering' : this.#wasUsed ? 'reused' : 'unanswered';
    turn?.exchange.fail(isClose ? new ConnectionClosed(when, error) : error);
    this.#idle.stop();
    this.#socket.destroy();
  }

  #parse(turn: Turn, read: () => void): void {
    const { exchange, parser } = turn;
    try {
      read();
    } catch (error) {
      exchange.fail(error);
    }
    if (!parser.isComplete || exchange.isOver) return;
    this.#turn = undefined;
    this.#wasUsed = true;
    this.#strayBytes = parser.strayBytes;
    exchange.onEnd();
    if (!parser.isReusable || turn.upload !== 'sent') return void this.#socket.destroy();
    this.#socket.unref().resume();
    this.#idle.start();
    this.#onIdle();
  }
}

function headersToSend(
  { url, headers, body, network }: PipelineRequest,
  length: number | undefined,
): Header[] {
  const sent: Header[] = [
    ['Host', firstHeader(headers, 'host') ?? url.host],
    ...withoutHeaders(headers, SET_BY_CONNECTION),
  ];
  // For servers and proxies of HTTP/1.0.
  if (!hasHeader(headers, 'connection')) sent.push(['Connection', 'keep-alive']);
  if (length !== undefined) sent.push(['Content-Length', String(length)]);
  else if (body !== undefined) sent.push(['Transfer-Encoding', 'chunked']);
  if (asksFirst(network, headers, length)) sent.push(['Expect', '100-continue']);
  return sent;
}

/** Whether the connection adds `Expect: 100-continue` (RFC 9110 §10.1.1). */
export function asksFirst(
  { mayExpect }: PipelineRequest['network'],
  headers: HeaderList,
  length = 0,
): boolean {
  return mayExpect && length > EXPECT_ABOVE_BYTES && !hasHeader(headers, 'expect');
}

function chunkOf(piece: Buffer): Buffer {
  return Buffer.concat([Buffer.from(`${piece.length.toString(16)}\r\n`), piece, Buffer.from('\r\n')]);
}

/** The SETTINGS or GOAWAY of a server that speaks only HTTP/2, and has understood nothing. */
function isHttp2Frame(start: Buffer): boolean {
  return start[0] === 0 && (start[3] === 4 || start[3] === 7);
}

/**
 * A server that refuses an upload may answer and close at once. Node would destroy the socket at the next write,
 * with that answer unread. The reading side notices a broken connection just as surely.
 */
function readOnAfterWriteErrors(socket: Socket): void {
  const { _write: write, _writev: writev } = socket;
  socket._write = (chunk, encoding, done) => write.call(socket, chunk, encoding, () => done());
  socket._writev = (chunks, done) => writev?.call(socket, chunks, () => done());
}
