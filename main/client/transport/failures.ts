import { CachescopeError, codeOf, messageOf } from '../../../shared/errors.ts';
import { formatDuration } from '../../../shared/format.ts';
import { ConnectionFailed, RequestTimeout, ServerNotFound, TlsFailed } from '../../../shared/http-errors.ts';
import type { CertificateInfo } from '../../../shared/proxy/test-result.ts';

/** The server sent what cannot be read. Asking again would bring the same. */
export class MalformedResponse extends Error {}

/** The server says that it has done nothing with the request, so it may be sent again whatever its method. */
export class NotProcessed extends Error {}

export class ConnectionClosed extends Error {
  readonly code = 'ECONNRESET';
  /** In the middle of a response, or before its first byte on a new connection or on one that was kept alive. */
  readonly when: 'answering' | 'unanswered' | 'reused';

  constructor(when: ConnectionClosed['when'] = 'answering', cause?: unknown) {
    super('it closed the connection', { cause });
    this.when = when;
  }
}

/** For bytes that are not what was expected: their first line if they are text, else their hex. */
export function unexpected(bytes: Buffer): MalformedResponse {
  const [line = ''] = bytes.toString('latin1', 0, 60).split(/\r?\n/, 1);
  return new MalformedResponse(
    `it sent ${/^[\x20-\x7e]{3,}$/.test(line) ? `“${line}”` : `the bytes ${toHex(bytes.subarray(0, 8))}`}`,
    { cause: NOT_HTTP },
  );
}

const NOT_HTTP = 'not HTTP';

export function toHex(bytes: Buffer): string {
  return bytes.toString('hex').replace(/..(?!$)/g, '$& ');
}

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
  UND_ERR_HEADERS_OVERFLOW: 'sent more header bytes than the dispatcher takes.',
};

/** Whether an error code is one with which a resolver fails. */
export function isUnknownHost(code: string): boolean {
  return code === 'ENOTFOUND' || code.startsWith('EAI_');
}

/** Turns what Node or undici threw into an error that names the host, the cause and the remedy. */
export function networkFailure(cause: unknown, url: URL, mayHaveBeenSent: boolean): CachescopeError {
  if (cause instanceof CachescopeError) return cause;
  const code = codeOf(cause) ?? '';
  if (isUnknownHost(code)) {
    const message = `The host ${url.hostname} was not found. Check its spelling, and your network.`;
    return new ServerNotFound(message, cause);
  }
  // Under TLS 1.3 a server refuses a client certificate only after the handshake.
  if (code.startsWith('ERR_SSL_')) return tlsFailure(cause, url.hostname);
  if (/^UND_ERR_(INVALID_ARG|NOT_SUPPORTED|REQ_CONTENT_LENGTH_MISMATCH)$/.test(code)) {
    return new CachescopeError('INVALID_INPUT', `The request cannot be sent: ${messageOf(cause)}.`, {
      cause,
    });
  }
  const problem =
    CONNECTION_PROBLEMS[code] ?? `gave no usable response: ${messageOf(cause)}. ${remedyFor(cause)}`;
  return new ConnectionFailed(
    `${url.host} ${problem}`,
    cause,
    mayHaveBeenSent && !(cause instanceof NotProcessed),
  );
}

function remedyFor(cause: unknown): string {
  if (!(cause instanceof MalformedResponse)) return 'Try again.';
  return cause.cause === NOT_HTTP
    ? 'Check the scheme and the port.'
    : 'The fault is the server’s: tell its owner.';
}

const TLS_PROBLEMS: readonly [code: RegExp, problem: string][] = [
  [/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/, 'it does not speak TLS on this port. Try http://.'],
  [/CERTIFICATE_REQUIRED/, 'it wants a client certificate. Add one for this host.'],
  [/ALERT_(UNKNOWN_CA|BAD_CERTIFICATE|CERTIFICATE)/, 'it does not accept the client certificate.'],
  [/PROTOCOL_VERSION|UNSUPPORTED_PROTOCOL/, 'it offers no TLS version that is allowed.'],
  [/CERT_HAS_EXPIRED/, 'its certificate has expired.'],
  [/CERT_NOT_YET_VALID/, 'its certificate is not valid yet.'],
];

/** `chain` is what the peer showed, if the handshake got that far. */
export function tlsFailure(cause: unknown, host: string, chain: readonly CertificateInfo[] = []): TlsFailed {
  const code = codeOf(cause) ?? '';
  const failure = (problem: string, issuer?: string): TlsFailed =>
    new TlsFailed(`No secure connection to ${host}: ${problem}`, cause, issuer);
  if (/SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)|CERT_UNTRUSTED/.test(code)) {
    const issuer = `“${chain.at(-1)?.issuer}”`;
    return failure(
      `its certificate comes from ${issuer}, which is not trusted. If you trust it, add its CA certificate.`,
      issuer,
    );
  }
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') {
    return failure(`its certificate is for ${chain[0]?.names.slice(0, 5).join(', ') || chain[0]?.subject}.`);
  }
  return failure(TLS_PROBLEMS.find(([pattern]) => pattern.test(code))?.[1] ?? `${messageOf(cause).trim()}.`);
}

export function timedOut(url: URL, timeoutMs: number, mayHaveBeenSent: boolean): CachescopeError {
  const span = spanOf(timeoutMs);
  return new RequestTimeout(
    `${url.host} was silent for ${span}. Try again, or allow a longer timeout.`,
    mayHaveBeenSent,
  );
}

export function pastDeadline(url: URL, deadlineMs: number): RequestTimeout {
  return new RequestTimeout(
    `${url.host} did not finish within ${spanOf(deadlineMs)}. Try again, or allow a later deadline.`,
    true,
  );
}

function spanOf(ms: number): string {
  return ms < 1000 ? `${ms} ms` : formatDuration(ms);
}
