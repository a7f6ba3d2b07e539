import { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import type { Header, HeaderList } from '../../../shared/headers.ts';
import { flatten, unflatten, withHeader } from '../../../shared/headers.ts';
import { originForm } from '../../../shared/urls.ts';
import type { Exchange } from './exchange.ts';
import { headTooLarge } from './http1/head.ts';
import { PIECE_BYTES, piecesOf } from './upload.ts';

const MAX_INTERIM_RESPONSES = 100;

type HeaderRecord = Record<string, string | string[] | undefined>;

/** Sends the exchange's request through a dispatcher that the caller has brought. */
export function sendThrough(
  dispatcher: Pick<Dispatcher, 'dispatch'>,
  exchange: Exchange,
  length: number | undefined,
): void {
  const { url, method, headers, body } = exchange.request;
  const isShort = body === undefined || (Buffer.isBuffer(body) && body.length <= PIECE_BYTES);
  const options: Dispatcher.DispatchOptions = {
    origin: url.origin,
    path: originForm(url),
    method,
    headers: flatten(
      isShort || length === undefined ? headers : withHeader(headers, 'Content-Length', String(length)),
    ),
    body: isShort ? body : Readable.from(piecesOf(exchange, length), { objectMode: false }),
  };
  dispatcher.dispatch(options, handlerFor(exchange));
}

/** undici 6 calls only the older set of methods, 8 only the newer, and 7 either. */
function handlerFor(exchange: Exchange): Dispatcher.DispatchHandler {
  let interimCount = 0;
  let isPaused = false;
  let resume = (): void => {};
  const onHead = (
    status: number,
    raw: readonly (Buffer | string)[] | HeaderRecord,
    statusText = '',
  ): void => {
    if (status < 200 && ++interimCount > MAX_INTERIM_RESPONSES) exchange.fail(headTooLarge());
    // A dispatcher does not say which version it spoke.
    exchange.onHead({ status, statusText, httpVersion: '1.1', headers: orderedHeaders(raw) });
  };
  return {
    onRequestStart: (controller) => exchange.sending(controller),
    onResponseStart: (controller, status, parsed, statusText) =>
      onHead(status, controller.rawHeaders ?? parsed, statusText),
    onResponseData: (_, chunk) => exchange.onData(chunk),
    onResponseEnd: () => exchange.onEnd(),
    onResponseError: (_, error) => exchange.fail(error),

    onConnect: (abort) =>
      exchange.sending({
        pause() {
          isPaused = true;
        },
        resume() {
          isPaused = false;
          resume();
        },
        abort,
      }),
    onHeaders(status, raw, resumeReading, statusText) {
      resume = resumeReading;
      onHead(status, raw, statusText);
      return true;
    },
    onData(chunk) {
      exchange.onData(chunk);
      return !isPaused;
    },
    onComplete: () => exchange.onEnd(),
    onError: (error) => exchange.fail(error),
  };
}

/** undici gives names and values in turn, as bytes. An interceptor may give a record instead. */
function orderedHeaders(raw: readonly (Buffer | string)[] | HeaderRecord): HeaderList {
  if (Array.isArray(raw))
    return unflatten(raw.map((text) => text.toString('latin1').replace(/(?<![ \t])[ \t]+$/, '')));
  return Object.entries(raw).flatMap(([name, values = []]) =>
    [values].flat().map((value): Header => [name, String(value)]),
  );
}
