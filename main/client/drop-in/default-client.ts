import { defaultHttp } from '../../www/default-http.ts';
import type { Http } from '../http.ts';

/** What the drop-ins need of a client, which the test doubles have too. */
export type Client = Pick<Http, 'stream'>;

/** A client on the cache that the inspector opens by default. It touches the disk at its first request. */
export const defaultClient: Client = {
  stream: (url, options) => defaultHttp().stream(url, options),
};
