/** Every `code` that a CachescopeError can carry, with what it means. Codes are stable. */
export const ERROR_CODES = {
  INVALID_URL: 'The URL is malformed, or is not http or https.',
  RELATIVE_URI: 'The URL has no scheme and host.',
  INVALID_INPUT: 'An option, header or argument has a value that cannot be used.',
  INVALID_FILTER: 'The filter has a mistake.',
  INVALID_SETTING: 'A setting or a proxy profile has a mistake, or its file cannot be read or written.',
  PASSWORD_OUT_OF_REACH:
    'A proxy profile’s password is in a keyring or a session that this program cannot use.',
  SERVER_NOT_FOUND: 'The host name does not resolve.',
  CONNECTION_FAILED: 'The connection was refused, reset or cut short, or the reply was not HTTP.',
  TLS_FAILED: 'The TLS handshake failed, or the certificate is not trusted.',
  PROXY_FAILED: 'The proxy cannot be reached, or will not carry the request.',
  OFFLINE: 'The client is offline, and has no stored copy.',
  TIMEOUT: 'The server was silent for longer than the timeout.',
  QUOTA_EXCEEDED:
    'A throttled host’s quota is spent, or it asked for a longer pause than the throttle waits.',
  REDIRECT_LIMIT: 'There were more redirects than the limit, or they form a loop.',
  REDIRECT_MISSING_LOCATION: 'A redirect has no usable Location header.',
  HTTP_STATUS: 'The server answered a scraping function with a status other than 2xx.',
  FAILED_TO_DECOMPRESS: 'The body is not what its Content-Encoding says.',
  BODY_TOO_LARGE: 'The decoded body is larger than the limit.',
  UNIMPLEMENTED_DIGEST_OPTION: 'A Digest challenge needs an algorithm or option that is not supported.',
  UNIMPLEMENTED_HMAC_DIGEST_OPTION: 'An HMACDigest challenge needs an option that is not supported.',
  NOT_A_CACHE: 'The path is not a cache that Cachescope can read.',
  CACHE_TOO_NEW: 'The cache was written by a newer version of Cachescope.',
  CACHE_UNAVAILABLE: 'The cache cannot be opened, read or written.',
  NOT_FOUND: 'No such entry or file.',
  NOT_SUPPORTED: 'This cache or entry does not allow the action.',
  CANCELLED: 'The work was cancelled.',
  INTERNAL: 'An unexpected failure, which is a bug in Cachescope.',
} as const;

export type ErrorCode = keyof typeof ERROR_CODES;

/** The base of every error that Cachescope throws. The message names the cause and the remedy. */
export class CachescopeError extends Error {
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.name = new.target.name;
    this.code = code;
  }
}

export class DamagedCacheError extends CachescopeError {
  readonly path: string;

  constructor(path: string, cause: unknown) {
    super(
      'CACHE_UNAVAILABLE',
      `The cache ${path} is damaged. Run "cachescope doctor --salvage" on it to rescue what is readable, or "cachescope nuke" to start afresh.`,
      { cause },
    );
    this.path = path;
  }
}

export function invalidInput(message: string): CachescopeError {
  return new CachescopeError('INVALID_INPUT', message);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a Node, SQLite, undici or Cachescope error. */
export function codeOf(error: unknown): string | undefined {
  const code = typeof error === 'object' && error !== null && 'code' in error ? error.code : undefined;
  return typeof code === 'string' ? code : undefined;
}

/** An error as plain data, which can cross a thread, IPC or a socket. */
export interface Failure {
  code: ErrorCode;
  message: string;
}

export function toFailure(error: unknown): Failure {
  if (error instanceof CachescopeError) return { code: error.code, message: error.message };
  if (error instanceof Error && error.name === 'AbortError')
    return { code: 'CANCELLED', message: 'Cancelled.' };
  return { code: 'INTERNAL', message: messageOf(error) };
}

export function fromFailure({ code, message }: Failure): CachescopeError {
  return new CachescopeError(code, message);
}
