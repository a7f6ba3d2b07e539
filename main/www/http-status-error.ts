import { CachescopeError } from '../../shared/errors.ts';
import { maskUrl } from '../../shared/secrets.ts';
import type { HttpResponse } from '../client/http-response.ts';

/** The server answered, but not with a 2xx. */
export class HttpStatusError extends CachescopeError {
  readonly status: number;
  readonly #response: HttpResponse;

  constructor(response: HttpResponse) {
    const answer = `${response.status} ${response.reason.replace(/\p{Cc}/gu, '')}`.trim();
    super('HTTP_STATUS', `${maskUrl(response.url)} answered ${answer}. The error's response has the body.`);
    this.status = response.status;
    this.#response = response;
  }

  /** A getter, so that logging the error does not print the response's cookies. */
  get response(): HttpResponse {
    return this.#response;
  }
}

export function successful(response: HttpResponse): HttpResponse {
  if (response.ok) return response;
  throw response.error ?? new HttpStatusError(response);
}
