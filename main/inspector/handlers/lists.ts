import type { RedirectChain } from '../../../shared/contract/entries.ts';
import { parseFilter } from '../../../shared/filter/parse.ts';
import { allMatching, filterFor, onlyRedirects, urlIs } from '../../sources/queries.ts';
import type { CacheSource } from '../../sources/source.ts';
import { linkHops, type Route } from '../redirect-chains.ts';
import type { Handlers } from './handler.ts';

export const listHandlers: Handlers<'list' | 'listIds' | 'measure' | 'hosts' | 'overview' | 'redirects'> = {
  list: (workspace, { cache, filter, ...page }, work) =>
    workspace.cache(cache).source.list({ ...page, filter: parseFilter(filter) }, work),
  listIds: (workspace, { cache, filter, ...page }, { signal }) =>
    workspace.cache(cache).source.listIds({ ...page, filter: parseFilter(filter) }, { signal }),
  measure: (workspace, { cache, selection }, { signal }) =>
    workspace.cache(cache).source.measure(filterFor(selection), { signal }),
  hosts: (workspace, { cache }) => workspace.cache(cache).source.hosts(),
  overview: (workspace, { cache }) => workspace.cache(cache).source.overview(),

  async redirects(workspace, { cache, filter, limit }, { signal }) {
    const { source } = workspace.cache(cache);
    const wanted = onlyRedirects(parseFilter(filter));
    const matching = new Set(await source.listIds(allMatching(wanted), { signal }));
    const routes = linkHops(await source.redirects()).filter(({ hops }) =>
      hops.some(({ id }) => matching.has(id)),
    );
    const chains = await Promise.all(routes.slice(0, limit).map((route) => withDestination(route, source)));
    return { chains, total: routes.length };
  },
};

async function withDestination(route: Route, source: CacheSource): Promise<RedirectChain> {
  const target = route.hops.at(-1)?.to;
  if (route.loop || target === undefined) return { ...route, destination: null };
  const { rows } = await source.list({ ...allMatching(urlIs(target)), limit: 1 }, {});
  return { ...route, destination: rows.find(({ redirectsTo }) => redirectsTo === null) ?? null };
}
