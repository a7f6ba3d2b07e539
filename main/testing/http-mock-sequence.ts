import { CachescopeError } from '../../shared/errors.ts';
import { plural } from '../../shared/format.ts';
import type { HttpOptions } from '../client/http.ts';
import type { MockReply } from './mock-response.ts';
import { RecordingHttp } from './recording-http.ts';

/** Gives its replies in order, whatever is asked. */
export class HttpMockSequence extends RecordingHttp {
  readonly #waiting: MockReply[];

  constructor(replies: Iterable<MockReply>, options?: HttpOptions) {
    const waiting = [...replies];
    const had = plural(waiting.length, 'response');
    super(({ method, url }) => {
      const reply = waiting.shift();
      if (reply !== undefined) return reply;
      throw new CachescopeError(
        'NOT_FOUND',
        `HttpMockSequence ran out: it had ${had}, and none is left for ${method} ${url}. Add one if that request is expected.`,
      );
    }, options);
    this.#waiting = waiting;
  }

  /** How many replies have not been asked for. */
  get remaining(): number {
    return this.#waiting.length;
  }
}
