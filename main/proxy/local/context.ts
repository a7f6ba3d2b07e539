import type { Pipeline } from '../../client/pipeline.ts';
import type { Scope } from '../../policy/model.ts';
import type { Configuration } from '../../settings/configuration.ts';
import type { Store } from '../../store/store.ts';
import type { AccessControl } from './access.ts';
import type { TargetResolver } from './targets.ts';

/** What the requests and tunnels of one running proxy have in common. */
export interface ProxyContext {
  pipeline: Pipeline;
  store: Store;
  settings: Configuration;

  access: AccessControl;
  locate: TargetResolver;
  isReverse: boolean;
  scope: Scope;
  now: () => number;
}
