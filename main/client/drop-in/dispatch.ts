import type { Dispatcher } from 'undici';
import type { StreamedResponse } from '../http-response.ts';
import { Delivery } from './delivery.ts';
import { type Translated, toRequestOptions, toUrl } from './translation.ts';

export interface Target {
  stream(url: string, options: Translated): Promise<StreamedResponse>;
}

/** undici's `dispatch`, answered by `target`. */
export function dispatchTo(target: Target): Dispatcher['dispatch'] {
  return (options, handler) => {
    void new Delivery(handler).run(async (signal) =>
      target.stream(toUrl(options), { ...(await toRequestOptions(options)), signal }),
    );
    return true;
  };
}
