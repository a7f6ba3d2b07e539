import { createHash, randomBytes } from 'node:crypto';
import type { HeaderList } from '../../../shared/headers.ts';
import type { AuthParameters } from './challenges.ts';

export interface Credentials {
  name: string;
  password: string;
}

/** What a scheme may sign. */
export interface SignedRequest {
  method: string;
  /** As the request line has it: a path and query, or `host:port` for CONNECT. */
  target: string;
  headers?: HeaderList;
  body?: Buffer | undefined;
}

export interface AuthorizationFields {
  /** The value for Authorization or Proxy-Authorization. */
  authorization: string;
  extraHeaders?: HeaderList;
}

/** Credentials bound to one challenge. It can authorize any number of requests. */
export interface Login {
  readonly scheme: 'Basic' | 'Digest' | 'HMACDigest' | 'WSSE';
  /** The challenge says that the last proof was out of date, not that its password was wrong. */
  readonly isRenewal?: boolean;
  /** It signs the body, so it cannot authorize a stream. */
  readonly needsBody?: boolean;
  /** The URI references under which the server says that it holds. */
  readonly scope?: readonly string[];
  authorize(request: SignedRequest): AuthorizationFields;
  /** Takes in the Authentication-Info of an accepted request. */
  update?(info: AuthParameters): void;
}

/** The UTF-8 of `text`, one byte a character, which is how headers hold it. */
export function utf8Bytes(text: string): string {
  return Buffer.from(text).toString('latin1');
}

/** The hash in hexadecimal of byte strings joined by colons. */
export function hashFields(algorithm: string, ...fields: string[]): string {
  return createHash(algorithm).update(fields.join(':'), 'latin1').digest('hex');
}

export function randomNonce(): string {
  return randomBytes(16).toString('hex');
}

/** The present, to the second: `2026-01-02T03:04:05Z`. */
export function timestamp(): string {
  return `${new Date().toISOString().slice(0, 19)}Z`;
}
