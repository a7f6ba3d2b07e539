import type { Dispatcher } from 'undici';
import { flatten } from '../../../shared/headers.ts';
import type { PipelineRequest } from '../messages.ts';
import { type Received, Receiver } from './receiver.ts';
import { uploadOf } from './upload.ts';

/** Sends `request` through undici, with `path` as the target in its request line. */
export function dispatch(
  dispatcher: Pick<Dispatcher, 'dispatch'>,
  request: PipelineRequest,
  path: string = request.url.href.slice(request.url.origin.length),
): Promise<Received> {
  const { url, method, signal } = request;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const receiver = new Receiver(request, resolve, reject);
    const { headers, body } = uploadOf(request, () => receiver.noteProgress());
    dispatcher.dispatch(
      {
        origin: url.origin,
        path,
        method,
        headers: flatten(headers),
        // undici takes any async iterable, though its types do not say so.
        body: body as Dispatcher.DispatchOptions['body'],
        // The receiver keeps time instead, to the millisecond.
        headersTimeout: 0,
        bodyTimeout: 0,
      },
      receiver,
    );
  });
}
