import { createRequire } from 'node:module';
import type * as Undici from 'undici';
import type { StreamingClient } from './dispatch.ts';

import { dispatchTo } from './dispatch.ts';

const cachingDispatchers = new WeakSet<object>();

export function isCaching(dispatcher: object): boolean {
  return cachingDispatchers.has(dispatcher);
}

export function dispatcherThrough(http: StreamingClient): Undici.Dispatcher {
  // Loaded here, so that importing the library stays quick.
  const { Agent }: typeof Undici = createRequire(import.meta.url)('undici');
  const agent = new Agent();
  const direct = agent.dispatch.bind(agent);
  const cached = dispatchTo(http);
  agent.dispatch = (options, handler) => {
    // A closed agent refuses the request with undici's own error.
    const isForAgent = options.upgrade || options.method === 'CONNECT' || agent.closed || agent.destroyed;
    return (isForAgent ? direct : cached)(options, handler);
  };
  cachingDispatchers.add(agent);
  return agent;
}
