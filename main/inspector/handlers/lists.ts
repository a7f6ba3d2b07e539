import type { ListProgress } from '../../../shared/contract/caches.ts';
import type { RedirectChain, RedirectHop } from '../../../shared/contract/entries.ts';
import { parseFilter } from '../../../shared/filter/parse.ts';
import { maskUrl } from '../../../shared/secrets.ts';
import { allMatching, filterFor, onlyRedirects, urlIs } from '../../sources/queries.ts';
import type { CacheSource } from '../../sources/source.ts';
import { maskChain, maskPage } from '../masking.ts';
import type { Handlers } from './handler.ts';

const MAX_URLS = 100_000;

export const listHandlers: Handlers<
  'list' | 'listIds' | 'measure' | 'hosts' | 'branches' | 'urls' | 'overview' | 'redirects'
> = {
  async list(workspace, { cache, filter, reveal, ...run }, { signal, onProgress }) {
    const report =
      onProgress &&
      (({ page, ...progress }: ListProgress) =>
        onProgress(page ? { ...progress, page: maskPage(page) } : progress));
    const page = await workspace
      .cache(cache)
      .source.list({ ...run, filter: parseFilter(filter) }, { signal, onProgress: report });
    return reveal ? page : maskPage(page);
  },
  listIds: (workspace, { cache, filter, ...page }, { signal }) =>
    workspace.cache(cache).source.listIds({ ...page, filter: parseFilter(filter) }, { signal }),
  measure: (workspace, { cache, selection }, { signal }) =>
    workspace.cache(cache).source.measure(filterFor(selection), { signal }),
  hosts: (workspace, { cache }) => workspace.cache(cache).source.hosts(),
  branches: (workspace, { cache, within }) => workspace.cache(cache).source.branches(within),

  async urls(workspace, { cache, selection, sort }, { signal }) {
    const { rows } = await workspace
      .cache(cache)
      .source.list({ filter: filterFor(selection), sort, offset: 0, limit: MAX_URLS }, { signal });
    return rows.flatMap(({ url }) => (url === null ? [] : maskUrl(url)));
  },

  overview: (workspace, { cache }) => workspace.cache(cache).source.overview(),

  async redirects(workspace, { cache, filter, limit }, { signal }) {
    const { source } = workspace.cache(cache);
    const wanted = onlyRedirects(parseFilter(filter));
    const matching = new Set(await source.listIds(allMatching(wanted), { signal }));
    const routes = linkHops(await source.redirects()).filter(({ hops }) =>
      hops.some(({ id }) => matching.has(id)),
    );
    const chains = await Promise.all(routes.slice(0, limit).map((route) => withDestination(route, source)));
    return { chains: chains.map(maskChain), total: routes.length };
  },
};

async function withDestination(route: Route, source: CacheSource): Promise<RedirectChain> {
  const target = route.hops.at(-1)?.to;
  if (route.loop || target === undefined) return { ...route, destination: null };
  const { rows } = await source.list({ ...allMatching(urlIs(target)), limit: 1 }, {});
  return { ...route, destination: rows.find(({ redirectsTo }) => redirectsTo === null) ?? null };
}

type Route = Pick<RedirectChain, 'hops' | 'loop'>;

/** A longer route is drawn in parts. */
const MAX_HOPS = 50;

/** Links hops into routes, loops first. Every hop is in at least one. Of a URL's variants, the first is followed. */
function linkHops(hops: readonly RedirectHop[]): Route[] {
  const hopFrom = new Map(hops.toReversed().map((hop) => [hop.from, hop]));
  const targets = new Set<string | null>(hops.map(({ to }) => to));
  const linked = new Set<RedirectHop>();
  const routes: Route[] = [];

  // Routes begin where nothing leads. What is left after those is a closed loop, or another variant.
  for (const start of [...hops.filter(({ from }) => !targets.has(from)), ...hops]) {
    if (linked.has(start)) continue;
    const route = follow(start, hopFrom);
    for (const hop of route.hops) linked.add(hop);
    routes.push(route);
  }
  return routes.sort((a, b) => Number(b.loop) - Number(a.loop));
}

function follow(start: RedirectHop, hopFrom: ReadonlyMap<string | null, RedirectHop>): Route {
  const hops = [start];
  for (let last = start; ; ) {
    const next = hopFrom.get(last.to);
    const loop = hops.some(({ from }) => from === last.to);
    if (loop || next === undefined || hops.length === MAX_HOPS) return { hops, loop };
    hops.push(next);
    last = next;
  }
}
