import type { RedirectChain, RedirectHop } from '../../shared/contract/entries.ts';

export type Route = Pick<RedirectChain, 'hops' | 'loop'>;

/** A longer route is drawn in parts. */
const MAX_HOPS = 50;

/** Links hops into routes, loops first. Every hop is in at least one. Of a URL's variants, the first is followed. */
export function linkHops(hops: readonly RedirectHop[]): Route[] {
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
