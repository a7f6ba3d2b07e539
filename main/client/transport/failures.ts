import { CachescopeError, codeOf, messageOf } from '../../../shared/errors.ts';
import { formatDuration } from '../../../shared/format.ts';

const CUT_SHORT = 'closed the connection before the response was complete. Try again.';

/** What the host did, by the code of Node's or undici's error. */
const CONNECTION_PROBLEMS: Record<string, string> = {
  ECONNREFUSED: 'refused the connection. Check the port, and that the server is running.',
  EHOSTUNREACH: 'cannot be reached. Check your network.',
  ENETUNREACH: 'cannot be reached. Check your network.',
  ETIMEDOUT: 'does not answer. Check the port, and your firewall.',
  ECONNRESET: CUT_SHORT,
  EPIPE: CUT_SHORT,
  UND_ERR_SOCKET: CUT_SHORT,
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: 'sent a body of another length than its Content-Length. Try again.',
  UND_ERR_HEADERS_OVERFLOW: 'sent more header bytes than the limit of 64 KiB.',
};

/** Turns what Node or undici threw into an error that names the host, the cause and the remedy. */
export function networkFailure(cause: unknown, url: URL): CachescopeError {
  if (cause instanceof CachescopeError) return cause;
  const code = codeOf(cause) ?? '';
  if (code === 'ENOTFOUND' || code.startsWith('EAI_')) {
    const message = `The host ${url.hostname} was not found. Check its spelling, and your network.`;
    return new CachescopeError('SERVER_NOT_FOUND', message, { cause });
  }
  if (/^UND_ERR_(INVALID_ARG|NOT_SUPPORTED|REQ_CONTENT_LENGTH_MISMATCH)$/.test(code)) {
    return new CachescopeError('INVALID_INPUT', `The request cannot be sent: ${messageOf(cause)}.`, {
      cause,
    });
  }
  const problem =
    CONNECTION_PROBLEMS[code] ??
    `gave no usable response: ${messageOf(cause)}. Check the scheme and the port.`;
  return new CachescopeError('CONNECTION_FAILED', `${url.host} ${problem}`, { cause });
}

export function tlsFailure(cause: unknown, host: string): CachescopeError {
  const problem = /WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/.test(codeOf(cause) ?? '')
    ? 'it does not speak TLS on this port. Try http://.'
    : `${messageOf(cause)}.`;
  return new CachescopeError('TLS_FAILED', `No secure connection to ${host}: ${problem}`, { cause });
}

export function timedOut(url: URL, timeoutMs: number): CachescopeError {
  const span = timeoutMs < 1000 ? `${timeoutMs} ms` : formatDuration(timeoutMs);
  return new CachescopeError(
    'TIMEOUT',
    `${url.host} was silent for ${span}. Try again, or allow a longer timeout.`,
  );
}
