import { buffer } from 'node:stream/consumers';
import { toWebHeaders } from '../../shared/headers.ts';
import { EMPTY_BODY, toStream } from '../client/body.ts';
import { Http, type HttpOptions } from '../client/http.ts';
import { type MockReply, toWireResponse } from './mock-response.ts';

/** A request as it would have gone out, with the headers that the client adds. */
export interface RecordedRequest {
  method: string;
  url: string;
  headers: Headers;
  /** Empty if there was none. */
  body: Buffer;
}

/** The real client, with `reply` in place of the network. */
export abstract class RecordingHttp extends Http {
  /** Oldest first. A request that a cache answered is not among them. */
  readonly requests: RecordedRequest[];

  protected constructor(reply: (request: RecordedRequest) => MockReply, options?: HttpOptions) {
    const requests: RecordedRequest[] = [];
    super({ followRedirects: false, retries: 1, ...options }, async ({ method, url, headers, body }) => {
      const request = {
        method,
        url: url.href,
        headers: toWebHeaders(headers),
        body: await buffer(toStream(body ?? EMPTY_BODY)),
      };
      requests.push(request);
      return toWireResponse(reply(request));
    });
    this.requests = requests;
  }
}
