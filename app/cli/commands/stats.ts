import type { Overview, Share } from '../../../shared/contract/entries.ts';
import type { Space } from '../../../shared/contract/space.ts';
import { OWN_FORMAT } from '../../../shared/contract/space.ts';
import { formatBytes, formatCount, isoTime, plural } from '../../../shared/format.ts';
import { oneLine } from '../../../shared/printable.ts';
import { defineCommand } from '../command.ts';
import { entries } from '../dry-run.ts';
import { type Column, table } from '../table.ts';
import { print, printJson } from '../terminal.ts';
import { withCache } from '../with-cache.ts';

const TOP_SHARES = 10;

function shareLines(title: string, shares: Share[]): string[] {
  const columns: Column<Share>[] = [
    { title: 'SIZE', text: ({ bytes }) => formatBytes(bytes).padStart(7), alignRight: true },
    { title: 'ENTRIES', text: ({ count }) => formatCount(count), alignRight: true },
    { title, text: ({ label }) => label, elastic: true },
  ];
  return shares.length === 0 ? [] : ['', ...table(columns, shares.slice(0, TOP_SHARES))];
}

function counted(counts: Record<string, number>): string {
  const parts = Object.entries(counts).flatMap(([name, count]) =>
    count > 0 ? `${formatCount(count)} ${name}` : [],
  );
  return parts.length === 0 ? '' : ` (${parts.join(', ')})`;
}

function usageLines({ usage }: Overview): string[] {
  if (usage === null) return [];
  const { hits, revalidations, misses, bytesSaved } = usage;
  const requests = hits + revalidations + misses;
  if (requests === 0) return [];
  return [
    `Requests  ${formatCount(requests)}${counted({ hit: hits, revalidated: revalidations, missed: misses })}`,
    `Saved     ${formatBytes(bytesSaved)}; ${Math.round((100 * (hits + revalidations)) / requests)}% of requests used the cache`,
  ];
}

function spaceLines({ bytes, maxCacheBytes: cap, pinned, versions, evicted }: Space): string[] {
  const amountLines = (title: string, { count, bytes }: Space['pinned']): string[] =>
    count === 0 ? [] : [`${title}${entries(count)} (${formatBytes(bytes)})`];
  return [
    `Cap       ${cap === null ? 'off' : `${formatBytes(cap)}; ${Math.round((100 * bytes) / cap)}% full`}`,
    ...amountLines('Pinned    ', pinned),
    ...(versions.count > 0
      ? [`History   ${plural(versions.count, 'version')} (${formatBytes(versions.bytes)})`]
      : []),
    ...amountLines('Evicted   ', evicted),
  ];
}

function spaceJson({ evicted, ...space }: Space): object {
  return { ...space, evicted: { ...evicted, lastAt: isoTime(evicted.lastAt) } };
}

function overviewLines(location: string, format: string, overview: Overview, space: Space | null): string[] {
  const { count, states, bytes, diskBytes } = overview;
  return [
    `Cache     ${oneLine(location)}`,
    ...(format === OWN_FORMAT ? [] : [`Format    ${format}`]),
    `Entries   ${formatCount(count)}${counted(states)}`,
    `Size      ${formatBytes(bytes)}${diskBytes === null ? '' : ` (${formatBytes(diskBytes)} on disk)`}`,
    ...(space ? spaceLines(space) : []),
    ...usageLines(overview),
    ...shareLines('HOST', overview.hosts),
    ...shareLines('TYPE', overview.types),
  ];
}

export const stats = defineCommand({
  name: 'stats',
  summary: 'Sum up the cache: size, freshness, hit rate, hosts and types',
  examples: ['stats', 'stats --json --cache scraper.db'],
  run: ({ options, signal }) =>
    withCache(options, async ({ call }, cache) => {
      const overview = await call('overview', { cache }, { signal });
      const space = await call('space', { cache }, { signal });
      if (options.json) return printJson({ cache, ...overview, space: space && spaceJson(space) });
      const { caches } = await call('session', {});
      return print(overviewLines(cache, caches[0]?.format ?? OWN_FORMAT, overview, space));
    }),
});
