import { useState } from 'react';
import type { Input } from '../../shared/contract/calls.ts';
import type { RequestResult } from '../../shared/contract/requests.ts';
import { CachescopeError, toFailure } from '../../shared/errors.ts';
import type { CacheMode } from '../../shared/reasons.ts';
import { MASK } from '../../shared/secrets.ts';
import { inspect } from '../inspector/inspect.ts';
import { refreshAnswers } from '../inspector/queries.ts';
import { useWorkspace } from '../shell/context.ts';
import { completeUrl } from '../ui/url.ts';
import { parseHeaderText } from './header-text.ts';
import { basicHeaders, DEFAULT_OPTIONS, type OptionsDraft, sendOptionsOf } from './options-draft.ts';

/** A request as the user types it. */
export interface Draft {
  method: string;
  url: string;
  headers: string;
  body: string;
  mode: CacheMode;
  options: OptionsDraft;
}

export const EMPTY_DRAFT: Draft = {
  method: 'GET',
  url: '',
  headers: '',
  body: '',
  mode: 'default',
  options: DEFAULT_OPTIONS,
};

export function takesBody(method: string): boolean {
  return !['GET', 'HEAD'].includes(method.trim().toUpperCase());
}

function requestOf({ method, url, headers, body, mode, options }: Draft): Omit<Input<'request'>, 'cache'> {
  if ((url + headers + body).includes(MASK))
    throw new CachescopeError(
      'INVALID_INPUT',
      `A secret is still masked. Put its value in place of ${MASK}.`,
    );
  return {
    method: method.trim().toUpperCase(),
    url: completeUrl(url),
    headers: [...parseHeaderText(headers), ...basicHeaders(options)],
    body: takesBody(method) && body !== '' ? body : undefined,
    mode,
    options: sendOptionsOf(options),
  };
}

interface Sender {
  /** A request that could not be sent gives a result too, with a failure and no hops. */
  send(draft: Draft): Promise<RequestResult>;
  cancel(): void;
  sending: boolean;
  result: RequestResult | null;
}

/** Sends drafts through the workspace's cache. */
export function useSend(): Sender {
  const { cache } = useWorkspace();
  const [controller, setController] = useState<AbortController | null>(null);
  const [result, setResult] = useState<RequestResult | null>(null);

  async function ask(draft: Draft, signal: AbortSignal): Promise<RequestResult> {
    try {
      return await inspect('request', { cache: cache.id, ...requestOf(draft) }, { signal });
    } catch (error) {
      return { hops: [], body: null, failure: toFailure(error) };
    }
  }

  async function send(draft: Draft): Promise<RequestResult> {
    const started = new AbortController();
    setController(started);
    const answer = await ask(draft, started.signal);
    setController(null);
    setResult(started.signal.aborted ? null : answer);
    refreshAnswers();
    return answer;
  }

  return { send, cancel: () => controller?.abort(), sending: controller !== null, result };
}
