import { randomBytes } from 'node:crypto';

/** A name for Via (RFC 9110 §7.6.3) that no other proxy has, so that a request which comes back is known. */
export function newPseudonym(): string {
  return `cachescope-${randomBytes(4).toString('hex')}`;
}

/** Whether a request has passed through any local proxy of Cachescope. */
export function isProxied(via: string | undefined): boolean {
  return /\bcachescope-[\da-f]{8}\b/.test(via ?? '');
}
