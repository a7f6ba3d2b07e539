import { ConnectionFailed } from '../../shared/http-errors.ts';
import type { PipelineRequest } from './request.ts';
import { isRepeatable } from './request-body.ts';
import type { Send, WireResponse } from './response.ts';

/** RFC 9110 §9.2.2. */
const IDEMPOTENT_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE']);

/** Tries again at once when a connection fails, as one that was kept alive does if the server has closed it. */
export function retryStage(next: Send<WireResponse>): Send<WireResponse> {
  return async (request) => {
    for (let tries = 1; ; tries++) {
      try {
        return await next(request);
      } catch (error) {
        if (tries >= request.retries || !isSafeToRepeat(request, error)) throw error;
      }
    }
  };
}

function isSafeToRepeat({ method, body }: PipelineRequest, error: unknown): boolean {
  return (
    error instanceof ConnectionFailed &&
    isRepeatable(body) &&
    (IDEMPOTENT_METHODS.has(method) || !error.mayHaveBeenSent)
  );
}
