import { Agent, type Dispatcher } from 'undici';
import type { PipelineRequest } from '../request.ts';
import type { WireResponse } from '../response.ts';
import type { ClientCertificate, ClientCertificates } from './certificates.ts';
import { Connector, type ConnectorOptions } from './connector.ts';
import { type Received, Receiver } from './receiver.ts';
import { uploadOf } from './upload.ts';

const MAX_HEADER_BYTES = 64 * 1024;

/** Connections that any request to their origin may share. */
interface Lane {
  connector: Connector;
  agent: Agent;
}

export type TransportOptions = Omit<ConnectorOptions, 'certificate'> & { certificates: ClientCertificates };

/** The last stage: one request, one response, over a kept-alive connection. */
export class Transport {
  readonly #options: TransportOptions;
  readonly #lanes = new Map<ClientCertificate | undefined, Lane>();

  constructor(options: TransportOptions) {
    this.#options = options;
  }

  async send(request: PipelineRequest): Promise<WireResponse> {
    if (request.dispatcher !== undefined)
      return { ...(await dispatch(request.dispatcher, request)), httpVersion: '1.1' };
    const { agent, connector } = this.#laneFor(request.url);
    return { ...(await dispatch(agent, request)), httpVersion: connector.httpVersion(request.url) };
  }

  async close(): Promise<void> {
    const lanes = [...this.#lanes.values()];
    for (const { connector } of lanes) connector.close();
    await Promise.all(lanes.map(({ agent }) => agent.destroy()));
  }

  #laneFor(url: URL): Lane {
    const certificate = this.#options.certificates.for(url);
    let lane = this.#lanes.get(certificate);
    if (lane === undefined) {
      const connector = new Connector({ ...this.#options, certificate });
      lane = {
        connector,
        agent: new Agent({ connect: connector.connect, maxHeaderSize: MAX_HEADER_BYTES, allowH2: true }),
      };
      this.#lanes.set(certificate, lane);
    }
    return lane;
  }
}

function dispatch(dispatcher: Pick<Dispatcher, 'dispatch'>, request: PipelineRequest): Promise<Received> {
  const { url, method, signal } = request;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const receiver = new Receiver(request, resolve, reject);
    const { headers, body } = uploadOf(request, () => receiver.noteProgress());
    dispatcher.dispatch(
      {
        origin: url.origin,
        path: url.href.slice(url.origin.length),
        method,
        headers: headers.flat(),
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
