import type { Relay } from '../../shared/contract/calls.ts';
import type { Reply } from '../../shared/contract/channel.ts';
import { CachescopeError, fromFailure } from '../../shared/errors.ts';

const GONE = 'Cachescope is not answering. Start it again, and open the address that it prints.';
const NO_TOKEN =
  'This page has no valid token. Open the whole address that Cachescope printed when it started.';

async function* readReplies(body: NonNullable<Response['body']>): AsyncGenerator<Reply> {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let partial = '';
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = chunk.value.split('\n');
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? '';
    for (const line of lines) yield JSON.parse(line);
  }
}

async function refusal(response: Response): Promise<CachescopeError> {
  if (response.status === 401) return new CachescopeError('CONNECTION_FAILED', NO_TOKEN);
  const cause = (await response.text()).trim() || response.statusText;
  return new CachescopeError('CONNECTION_FAILED', `Cachescope refused the call: ${cause}`);
}

/** Carries calls to the loopback server: one POST a call, answered with one reply a line. */
export function httpRelay(api: URL, token: string): Relay {
  return async (name, input, { signal, onProgress } = {}) => {
    try {
      const response = await fetch(new URL(name, api), {
        method: 'POST',
        headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
        body: JSON.stringify(input),
        signal,
      });
      if (!response.ok || response.body === null) throw await refusal(response);
      for await (const reply of readReplies(response.body)) {
        if (reply.type === 'result') return reply.output;
        if (reply.type === 'failure') throw fromFailure(reply.failure);
        onProgress?.(reply.report);
      }
    } catch (cause) {
      if (cause instanceof CachescopeError) throw cause;
      if (signal?.aborted) throw new CachescopeError('CANCELLED', 'Cancelled.');
      throw new CachescopeError('CONNECTION_FAILED', GONE, { cause });
    }
    throw new CachescopeError('CONNECTION_FAILED', GONE);
  };
}
