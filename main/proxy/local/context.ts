import type { Socket } from 'node:net';
import type { RequestCaching } from '../../client/messages.ts';
import type { Pipeline } from '../../client/pipeline.ts';
import type { Scope } from '../../policy/model.ts';
import type { Configuration } from '../../settings/configuration.ts';
import type { LoggedRequest, Store } from '../../store/store.ts';
import type { AccessControl } from './access.ts';
import type { TargetResolver } from './targets.ts';

/** One program's use of the proxy, under `cachescope run`. */
export interface RunOptions {
  id: string;
  /** For every request. */
  caching: Pick<RequestCaching, 'aggressive' | 'maxAge' | 'offline' | 'cachePost' | 'identity'>;
  /** Besides those that a rule names. */
  ignoreParams: string[];
  ignoreCookies: string[];
  /** PEM text of the authorities that the program trusted by itself. */
  trusted: string[];
  onTraffic(record: LoggedRequest): void;
}

/** What the requests and tunnels of one running proxy have in common. */
export interface ProxyContext {
  pipeline: Pipeline;
  store: Store;
  settings: Configuration;
  access: AccessControl;
  locate: TargetResolver;
  /** The connections that lie within a tunnel: where it leads, and the socket that carries it. */
  tunnels: WeakMap<Socket, { origin: string; carrier: Socket }>;
  /** Whether the user wants nothing of this host read. */
  passesThrough(url: URL): boolean;
  run: RunOptions | undefined;
  isReverse: boolean;
  scope: Scope;
  now: () => number;
  log(record: LoggedRequest): void;
}
