import { CachescopeError, type ErrorCode } from './errors.ts';

/** The codes of the errors which say that a server could not be reached. */
export const NETWORK_FAILURES: readonly string[] = [
  'SERVER_NOT_FOUND',
  'CONNECTION_FAILED',
  'TIMEOUT',
  'PROXY_FAILED',
] satisfies ErrorCode[];

// The failures of a request that callers tell apart with `instanceof`.

export class RelativeUri extends CachescopeError {
  constructor(message: string) {
    super('RELATIVE_URI', message);
  }
}

export class ServerNotFound extends CachescopeError {
  constructor(message: string, cause: unknown) {
    super('SERVER_NOT_FOUND', message, { cause });
  }
}

export class ConnectionFailed extends CachescopeError {
  /** False only if no byte of the request can have reached the server. */
  readonly mayHaveBeenSent: boolean;

  constructor(message: string, cause: unknown, mayHaveBeenSent: boolean) {
    super('CONNECTION_FAILED', message, { cause });
    this.mayHaveBeenSent = mayHaveBeenSent;
  }
}

export class TlsFailed extends CachescopeError {
  /** The authority that is not trusted, if that is the cause. */
  readonly untrustedIssuer: string | undefined;

  constructor(message: string, cause: unknown, untrustedIssuer?: string) {
    super('TLS_FAILED', message, { cause });
    this.untrustedIssuer = untrustedIssuer;
  }
}

export class RequestTimeout extends CachescopeError {
  /** False only if no byte of the request can have reached the server. */
  readonly mayHaveBeenSent: boolean;

  constructor(message: string, mayHaveBeenSent: boolean) {
    super('TIMEOUT', message);
    this.mayHaveBeenSent = mayHaveBeenSent;
  }
}

export class RedirectLimit extends CachescopeError {
  constructor(message: string) {
    super('REDIRECT_LIMIT', message);
  }
}

export class RedirectMissingLocation extends CachescopeError {
  constructor(message: string) {
    super('REDIRECT_MISSING_LOCATION', message);
  }
}

export class FailedToDecompressContent extends CachescopeError {
  constructor(message: string, cause: unknown) {
    super('FAILED_TO_DECOMPRESS', message, { cause });
  }
}

export class UnimplementedDigestAuthOption extends CachescopeError {
  constructor(message: string) {
    super('UNIMPLEMENTED_DIGEST_OPTION', message);
  }
}

export class UnimplementedHmacDigestAuthOption extends CachescopeError {
  constructor(message: string) {
    super('UNIMPLEMENTED_HMAC_DIGEST_OPTION', message);
  }
}

export class QuotaExceeded extends CachescopeError {
  readonly host: string;
  /** The earliest time at which the host may be asked again. */
  readonly retryAt: Date;

  constructor(message: string, host: string, retryAt: Date) {
    super('QUOTA_EXCEEDED', message);
    this.host = host;
    this.retryAt = retryAt;
  }
}
