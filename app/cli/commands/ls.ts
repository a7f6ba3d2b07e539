import { Option } from 'commander';
import type { Input, Inspect, Sort } from '../../../shared/contract/calls.ts';
import type { EntryRow } from '../../../shared/contract/entries.ts';
import { formatBytes, formatRelative } from '../../../shared/format.ts';
import { mediaType } from '../../../shared/headers.ts';
import { defineCommand } from '../command.ts';
import { rowJson, STATE_STYLES } from '../entry-output.ts';
import { addFilterArgument, readFilter } from '../filter-argument.ts';
import { parseLimit } from '../numbers.ts';
import { type Column, table } from '../table.ts';
import { print, printJson, tell } from '../terminal.ts';
import { withCache } from '../with-cache.ts';

const PAGE_ROWS = 10_000;

const SORTS = {
  stored: { by: 'storedAt', descending: true },
  expires: { by: 'expiresAt', descending: false },
  url: { by: 'url', descending: false },
  status: { by: 'status', descending: false },
  type: { by: 'contentType', descending: false },
  size: { by: 'size', descending: true },
  hits: { by: 'hits', descending: true },
} satisfies Record<string, Sort>;

interface ListOptions {
  sort: keyof typeof SORTS;
  reverse?: boolean;
  limit?: number;
  reveal?: boolean;
}

function columns(nowMs: number): Column<EntryRow>[] {
  const when = (atMs: number | null): string | null => (atMs === null ? null : formatRelative(atMs, nowMs));
  return [
    { title: 'ID', text: ({ id }) => id, alignRight: true },
    {
      title: 'STATE',
      text: ({ state, problem, edited }) => (problem !== null ? 'damaged' : edited ? 'edited' : state),
      style: ({ state }) => STATE_STYLES[state],
    },
    { title: 'STATUS', text: ({ status }) => status },
    { title: 'SIZE', text: ({ size }) => (size === null ? null : formatBytes(size)), alignRight: true },
    { title: 'EXPIRES', text: ({ expiresAt, edited }) => (edited ? null : when(expiresAt)), optional: true },
    { title: 'TYPE', text: ({ contentType }) => mediaType(contentType) || null, optional: true },
    { title: 'STORED', text: ({ storedAt }) => when(storedAt), optional: true },
    { title: 'HITS', text: ({ hits }) => hits, alignRight: true, optional: true },
    {
      title: 'URL',
      text: ({ url, package: name }) => (name === undefined ? url : `${name}  ${url ?? ''}`.trimEnd()),
      elastic: true,
    },
  ];
}

async function listRows(
  call: Inspect,
  query: Omit<Input<'list'>, 'offset'>,
  signal: AbortSignal,
): Promise<EntryRow[]> {
  // By id, since another process's writes can push a row onto the next page too.
  const found = new Map<string, EntryRow>();
  for (let offset = 0; offset < query.limit; offset += PAGE_ROWS) {
    const limit = Math.min(PAGE_ROWS, query.limit - offset);
    const { rows } = await call('list', { ...query, offset, limit }, { signal });
    for (const row of rows) found.set(row.id, row);
    if (rows.length < limit) break;
  }
  return [...found.values()];
}

export const ls = defineCommand<ListOptions>({
  name: 'ls',
  summary: 'List entries',
  examples: ['ls', 'ls host:*.example.org is:stale -type:image', "ls 'size:>1mb' --sort size --limit 10"],
  configure: (command) =>
    addFilterArgument(command)
      .addOption(new Option('--sort <key>', 'the order').choices(Object.keys(SORTS)).default('stored'))
      .option('--reverse', 'turn the order round')
      .option('--limit <count>', 'list no more than this', parseLimit)
      .option('--reveal', 'do not mask the secrets in URLs'),
  async run({ args, options, signal }): Promise<void> {
    const filter = await readFilter(args);
    const { by, descending } = SORTS[options.sort];
    const sort = { by, descending: options.reverse ? !descending : descending };
    const limit = options.limit ?? Number.POSITIVE_INFINITY;
    const rows = await withCache(options, ({ call }, cache) =>
      listRows(call, { cache, filter, sort, limit, reveal: options.reveal }, signal),
    );

    if (options.json) return printJson(rows.map(rowJson));
    if (rows.length > 0) return print(table(columns(Date.now()), rows));
    tell(filter === '' ? 'The cache is empty. Fill it with "cachescope fetch URL".' : 'No entry matches.');
  },
});
