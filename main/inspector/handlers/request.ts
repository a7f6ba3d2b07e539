import type { SendOptions } from '../../../shared/contract/calls.ts';
import type { Hop, RequestResult } from '../../../shared/contract/requests.ts';
import { type Failure, toFailure } from '../../../shared/errors.ts';
import { firstHeader } from '../../../shared/headers.ts';
import { stateReason } from '../../../shared/reasons.ts';
import { maskHeaders, maskUrl } from '../../../shared/secrets.ts';
import { contentCodings } from '../../client/decoding/decoding.ts';
import type { PipelineResponse } from '../../client/messages.ts';
import type { Pipeline } from '../../client/pipeline.ts';
import { Content } from '../../content/content.ts';
import { describeBody } from './bodies.ts';
import type { Handlers } from './handler.ts';

const PREVIEW_CHARS = 200_000;

export const requestHandlers: Handlers<'request'> = {
  async request(workspace, { cache, url, mode, options = {}, ...message }, { signal }) {
    const { credentials, certificate, caCerts, verifyTls, http2, ...perRequest } = options;
    // Its own pipeline, so that neither a password nor an unverified connection outlives the request.
    const pipeline = workspace.cache(cache).separatePipeline({ caCerts, verifyTls, http2 });
    const responses: PipelineResponse[] = [];
    const onHop = (response: PipelineResponse): void => void responses.push(response);
    let body: RequestResult['body'] = null;
    let failure: Failure | null = null;
    try {
      const request = pipeline.prepare(url, { ...message, ...perRequest, cacheMode: mode, signal, onHop });
      identify(pipeline, request.url, { credentials, certificate });
      const response = await pipeline.send(request);
      body = await preview(response, await pipeline.read(response));
    } catch (error) {
      failure = toFailure(error);
    } finally {
      await pipeline.close();
    }
    // Described last, because whether a response was stored is settled only once its body has been read.
    return { hops: responses.map(toHop), body, failure };
  },
};

function identify(pipeline: Pipeline, url: URL, { credentials, certificate }: SendOptions): void {
  if (credentials) pipeline.credentials.add(credentials.name, credentials.password);
  if (certificate)
    pipeline.certificates.add(certificate.key, certificate.cert, url.hostname, certificate.passphrase);
}

async function preview(
  { url, headers, outcome }: PipelineResponse,
  bytes: Buffer,
): Promise<RequestResult['body']> {
  const content = new Content(bytes, firstHeader(headers, 'content-type'));
  const size = outcome.entry?.size ?? (Number(firstHeader(headers, 'content-length')) || null);
  const info = await describeBody(content, {
    url,
    codings: contentCodings(headers),
    size: bytes.length === 0 ? 0 : size,
  });
  if (content.charset === null) return { info, text: bytes.length === 0 ? '' : null, truncated: false };
  const text = (await content.pretty()) ?? content.text;
  return { info, text: text.slice(0, PREVIEW_CHARS), truncated: text.length > PREVIEW_CHARS };
}

function toHop({ method, url, status, statusText, headers, outcome, notes, ms }: PipelineResponse): Hop {
  return {
    method,
    url: maskUrl(url),
    status,
    statusText,
    headers: maskHeaders(headers),
    cache: outcome.status,
    reason: stateReason(outcome.reason),
    storage: outcome.storage ? stateReason(outcome.storage) : null,
    notes: [...notes],
    entryId: outcome.entry?.id ?? null,
    ms,
  };
}
