import { once } from 'node:events';
import { cachescopeHome } from '../../main/home.ts';
import { absoluteLocation } from '../../main/store/redis/address.ts';
import type { Inspect } from '../../shared/contract/calls.ts';
import { CachescopeError } from '../../shared/errors.ts';
import { startBrowserHost } from '../browser/host.ts';
import { ROOT, versionOf } from '../installation.ts';
import { InspectorThread } from '../worker/inspector-thread.ts';
import type { Invocation } from './command.ts';
import { launchDesktop, openInBrowser } from './launch-desktop.ts';
import { print, printJson, tell } from './terminal.ts';

export interface OpenOptions {
  browser?: boolean;
  port?: number;
  open: boolean;
}

type Subject = 'cache' | 'demo';

async function openCache(call: Inspect): Promise<object> {
  const { caches, problem, start } = await call('session', {});
  // The window offers to recover a damaged cache.
  if (problem !== null && !(await call('isDamaged', { cache: start, failure: problem })))
    throw new CachescopeError('CACHE_UNAVAILABLE', problem);
  return { cache: caches[0]?.location ?? start };
}

async function openDemo(call: Inspect, signal: AbortSignal): Promise<object> {
  const { id, location } = await call('openDemo', {}, { signal });
  const sort = { by: 'url', descending: false } as const;
  const { rows, total } = await call('list', { cache: id, filter: '', sort, offset: 0, limit: 1000 });
  const origins = new Set(rows.flatMap(({ url }) => (url === null ? [] : new URL(url).origin)));
  return { cache: location, count: total, origins: [...origins] };
}

async function serveToBrowser(subject: Subject, { options, signal }: Invocation<OpenOptions>): Promise<void> {
  const location = options.cache;
  const inspector = new InspectorThread({ home: cachescopeHome(), version: versionOf(ROOT), location });
  const host = await startBrowserHost(inspector.relay, options.port ?? 0);
  try {
    const facts = await (subject === 'demo' ? openDemo(inspector.call, signal) : openCache(inspector.call));
    await (options.json ? printJson({ url: host.url, ...facts }) : print([host.url]));
    tell('The inspector is at the address above. Press Ctrl+C to stop it.');
    if (options.open) openInBrowser(host.url);
    if (!signal.aborted) await once(signal, 'abort');
  } finally {
    await host.close();
    await inspector.close();
  }
}

/** Shows the inspector until it is closed: as the desktop app if possible, or else in a browser. */
export async function launch(subject: Subject, invocation: Invocation<OpenOptions>): Promise<void> {
  const { options, signal } = invocation;
  if (!options.browser && !options.json) {
    const args = options.cache === undefined ? [] : [`--cache=${absoluteLocation(options.cache)}`];
    const obstacle = await launchDesktop(subject === 'demo' ? [...args, '--demo'] : args, signal);
    if (obstacle === undefined || signal.aborted) return;
    tell(`Serving to a browser instead of the desktop app, because ${obstacle.because}.`);
    if (obstacle.remedy) tell(obstacle.remedy);
  }
  await serveToBrowser(subject, invocation);
}
