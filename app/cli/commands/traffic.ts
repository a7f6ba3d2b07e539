import { TRAFFIC_LIMIT, type TrafficRow } from '../../../shared/contract/traffic.ts';
import { formatRelative, isoTime } from '../../../shared/format.ts';
import { oneLine } from '../../../shared/printable.ts';
import { headlineOf, twinSentences } from '../../../shared/traffic.ts';
import { defineCommand } from '../command.ts';
import { parseLimit } from '../numbers.ts';
import { type Column, table } from '../table.ts';
import { print, printJson, tell } from '../terminal.ts';
import { withCache } from '../with-cache.ts';

const COLUMNS: Column<TrafficRow>[] = [
  { title: 'WHEN', text: ({ atMs }) => formatRelative(atMs, Date.now()), optional: true },
  { title: 'VIA', text: ({ via }) => via, optional: true },
  { title: 'RESULT', text: ({ result }) => result },
  { title: 'STATUS', text: ({ status }) => status ?? null },
  { title: 'MS', text: ({ ms }) => Math.round(ms), alignRight: true, optional: true },
  { title: 'REQUEST', text: ({ method, url }) => `${method} ${url}`, elastic: true },
  { title: 'WHY', text: headlineOf, elastic: true },
];

function rowJson({ atMs, ...row }: TrafficRow): object {
  return { at: isoTime(atMs), ...row, why: headlineOf({ atMs, ...row }) };
}

export const traffic = defineCommand<{ limit: number }>({
  name: 'traffic',
  summary: 'List the latest requests, and what the cache did with each',
  examples: ['traffic', 'traffic --limit 500 --json'],
  configure: (command) => {
    command.option(
      '-n, --limit <count>',
      'how many to list; the newest comes last',
      (text) => Math.min(parseLimit(text), TRAFFIC_LIMIT),
      20,
    );
  },
  async run({ options, signal }): Promise<void> {
    const { rows } = await withCache(options, ({ call }, cache) =>
      call('traffic', { cache, afterId: 0, limit: options.limit }, { signal }),
    );
    rows.reverse();
    if (options.json) return printJson(rows.map(rowJson));
    if (rows.length === 0) return tell('No request has been logged.');
    await print(table(COLUMNS, rows));
    // The table cuts long cells, so each difference is told once more in full.
    const advice = rows.flatMap(({ twin }) =>
      twin?.differences.length ? twinSentences(twin).join(' ') : [],
    );
    for (const line of new Set(advice)) tell(oneLine(line));
  },
});
