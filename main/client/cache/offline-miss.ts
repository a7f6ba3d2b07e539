import { CachescopeError } from '../../../shared/errors.ts';
import type { Reason } from '../../../shared/reasons.ts';
import type { Lookup } from '../../store/store.ts';

/** The failure of a request that may not use the network, with what the cache knows of why it had no answer. */
export class OfflineMiss extends CachescopeError {
  readonly #why: { reason: Reason; lookup: Lookup };

  constructor(message: string, reason: Reason, lookup: Lookup) {
    super('OFFLINE', message);
    // Private, so that a program which prints the error prints none of it.
    this.#why = { reason, lookup };
  }

  get reason(): Reason {
    return this.#why.reason;
  }

  get lookup(): Lookup {
    return this.#why.lookup;
  }
}
