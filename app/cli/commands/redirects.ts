import type { RedirectHop } from '../../../shared/contract/entries.ts';
import { isoTime } from '../../../shared/format.ts';
import { defineCommand } from '../command.ts';
import { STATE_STYLES } from '../entry-output.ts';
import { addFilterArgument, readFilter } from '../filter-argument.ts';
import { type Column, table } from '../table.ts';
import { print, printJson, tell } from '../terminal.ts';
import { withCache } from '../with-cache.ts';

type Hop = RedirectHop & { loop: boolean };

const COLUMNS: Column<Hop>[] = [
  { title: 'ID', text: ({ id }) => id, alignRight: true },
  { title: 'STATE', text: ({ state }) => state, style: ({ state }) => STATE_STYLES[state] },
  { title: 'STATUS', text: ({ status, loop }) => (loop ? `${status} loop` : status) },
  { title: 'FROM', text: ({ from }) => from, elastic: true },
  { title: 'TO', text: ({ to }) => to, elastic: true },
];

function hopJson(hop: Hop): object {
  return { ...hop, storedAt: isoTime(hop.storedAt), expiresAt: isoTime(hop.expiresAt) };
}

export const redirects = defineCommand({
  name: 'redirects',
  summary: 'List stored redirects, chain by chain',
  details: [
    'A filter picks the chains that have a matching hop.',
    'To forget one redirect, give its ID or its FROM to rm: "rm id:42" or "rm url:https://example.org/old".',
    'To have it checked again at its next use, give either to expire.',
  ].join('\n'),
  examples: ['redirects', 'redirects host:example.org status:301'],
  configure: addFilterArgument,
  async run({ args, options, signal }): Promise<void> {
    const filter = await readFilter(args);
    const { chains } = await withCache(options, ({ call }, cache) =>
      call('redirects', { cache, filter, limit: Number.MAX_SAFE_INTEGER }, { signal }),
    );
    // Chains that merge share their later hops.
    const byId = new Map(
      chains.flatMap(({ hops, loop }) => hops.map((hop) => [hop.id, { ...hop, loop }] as const)),
    );
    const hops = [...byId.values()];

    if (options.json) return printJson(hops.map(hopJson));
    if (hops.length > 0) return print(table(COLUMNS, hops));
    tell(filter === '' ? 'No redirect is stored.' : 'No redirect matches.');
  },
});
