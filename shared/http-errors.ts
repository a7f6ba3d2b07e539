import { CachescopeError } from './errors.ts';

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
  constructor(message: string, cause: unknown) {
    super('TLS_FAILED', message, { cause });
  }
}

export class RequestTimeout extends CachescopeError {
  constructor(message: string) {
    super('TIMEOUT', message);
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
