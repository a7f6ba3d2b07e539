import { Agent } from 'undici';
import type { PipelineRequest } from '../request.ts';
import type { WireResponse } from '../response.ts';
import { type ConnectOptions, Connector } from './connector.ts';
import { Receiver } from './receiver.ts';

const MAX_HEADER_BYTES = 64 * 1024;

/** The last stage: one request, one response, over a kept-alive connection. */
export class Transport {
  readonly #connector: Connector;
  readonly #agent: Agent;

  constructor(options: ConnectOptions) {
    this.#connector = new Connector(options);
    this.#agent = new Agent({ connect: this.#connector.connect, maxHeaderSize: MAX_HEADER_BYTES });
  }

  send(request: PipelineRequest): Promise<WireResponse> {
    const { url, method, headers, body, signal } = request;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const target = { origin: url.origin, path: url.href.slice(url.origin.length) };
      // undici's timers are off: the receiver keeps time, to the millisecond.
      const options = { ...target, method, headers: headers.flat(), body, headersTimeout: 0, bodyTimeout: 0 };
      this.#agent.dispatch(options, new Receiver(request, resolve, reject));
    });
  }

  async close(): Promise<void> {
    this.#connector.close();
    await this.#agent.destroy();
  }
}
