import { codeOf } from '../../shared/errors.ts';
import { NETWORK_FAILURES } from '../../shared/http-errors.ts';

/** Cachescope's, Node's and undici's, since a subclass of CacheBase may use any client. */
const NETWORK_CODES = new Set([
  ...NETWORK_FAILURES,
  'OFFLINE',
  ...[
    'ENOTFOUND',
    'EAI_AGAIN',
    'ECONNREFUSED',
    'ECONNRESET',
    'ETIMEDOUT',
    'ENETDOWN',
    'ENETUNREACH',
    'EHOSTUNREACH',
  ],
  ...['UND_ERR_SOCKET', 'UND_ERR_CONNECT_TIMEOUT', 'UND_ERR_HEADERS_TIMEOUT', 'UND_ERR_BODY_TIMEOUT'],
]);

const MAX_CAUSES = 8;

/** Whether `error`, or one that caused it, says that a server could not be reached. */
export function comesFromNetwork(error: unknown, depth = 0): boolean {
  if (NETWORK_CODES.has(codeOf(error) ?? '')) return true;
  return depth < MAX_CAUSES && error instanceof Error && comesFromNetwork(error.cause, depth + 1);
}
