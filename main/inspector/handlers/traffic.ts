import type { TrafficRow } from '../../../shared/contract/traffic.ts';
import { TRAFFIC_LIMIT } from '../../../shared/contract/traffic.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import { planCaching } from '../../client/cache/plan.ts';
import { createRequest } from '../../client/request.ts';
import { TimeSlicer } from '../../progress.ts';
import type { LoggedRow } from '../../store/sqlite/traffic.ts';
import { NearTwins } from '../misses/near-twins.ts';
import { RunTally } from '../misses/run-tally.ts';
import type { Handlers } from './handler.ts';

export const trafficHandlers: Handlers<
  | 'traffic'
  | 'trafficHeaders'
  | 'runs'
  | 'nearTwin'
  | 'clearTraffic'
  | 'localProxy'
  | 'startLocalProxy'
  | 'stopLocalProxy'
  | 'authority'
> = {
  async traffic(workspace, { cache, afterId, limit }, { signal }) {
    const { traffic, store } = workspace.cache(cache).source;
    if (traffic === undefined || store === undefined) return { rows: [], oldestId: null };
    const page = traffic.read(afterId, limit);
    const twins = new NearTwins(store);
    const slicer = new TimeSlicer({ signal }, page.rows.length);
    const rows: TrafficRow[] = [];
    for (const logged of page.rows) {
      const { lookup: _, ...row }: LoggedRow = logged;
      const twin = await twins.ofRequest(logged);
      await slicer.step(rows.push(twin ? { ...row, twin } : row));
    }
    return { rows, oldestId: page.oldestId };
  },

  trafficHeaders: async (workspace, { cache, id }) =>
    workspace.cache(cache).source.traffic?.headers(id) ?? null,

  async runs(workspace, { cache }) {
    const { traffic, store } = workspace.cache(cache).source;
    const runs = traffic?.runs() ?? [];
    if (traffic === undefined || store === undefined || runs.every(({ end }) => end !== null)) return runs;
    // A run saves its summary when it ends. Until then, the log has to do.
    const rows: LoggedRow[] = traffic.read(0, TRAFFIC_LIMIT).rows;
    return Promise.all(
      runs.map(async (run) => {
        if (run.end !== null) return run;
        const tally = new RunTally();
        for (const row of rows) if (row.run === run.id) tally.add(row);
        return { ...run, summary: await tally.summary(store) };
      }),
    );
  },

  async nearTwin(workspace, { cache, url }) {
    const { traffic, store } = workspace.cache(cache).source;
    if (store === undefined) return null;
    const twins = new NearTwins(store);
    const request = createRequest(url);
    const plan = planCaching(request, { scope: 'private', rules: workspace.settings.getOrDefault('RULES') });
    const rows: LoggedRow[] = traffic?.read(0, TRAFFIC_LIMIT).rows ?? [];
    const latest = rows.find(({ lookup }) => lookup?.asked.url === plan.asked.url);
    if (latest !== undefined) return (await twins.ofRequest(latest)) ?? null;
    // Nothing is known of how it would be asked for, so only its URL is compared.
    return (await twins.ofUrl(plan, workspace.options.now())) ?? null;
  },

  async clearTraffic(workspace, { cache }) {
    workspace.cache(cache).source.traffic?.clear();
    return null;
  },

  localProxy: async (workspace) => workspace.proxy.info,

  async startLocalProxy(workspace, { cache, ...options }) {
    if (options.host !== undefined && workspace.options.via !== 'cli')
      throw new CachescopeError(
        'INVALID_INPUT',
        'The window’s proxy listens on 127.0.0.1. For another address, use "cachescope serve".',
      );
    if (workspace.isOpen(cache)) workspace.cache(cache).ableTo('fetch');
    return workspace.proxy.start({ ...options, cache });
  },

  async stopLocalProxy(workspace) {
    await workspace.proxy.stop();
    return null;
  },

  async authority({ options }, { renew }) {
    const { savedAuthority } = await import('../../proxy/https/saved-authority.ts');
    return (await savedAuthority(options.home, { renew })).info;
  },
};
