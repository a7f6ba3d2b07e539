import { describeChange, describeUndone } from '../../../shared/changes.ts';
import type { EntryVersion } from '../../../shared/contract/entries.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import { formatBytes, formatRelative, isoTime } from '../../../shared/format.ts';
import type { ChangeOptions } from '../changing.ts';
import { addSelection, printChange, readSelection, withCare } from '../changing.ts';
import type { Invocation } from '../command.ts';
import { defineCommand, UsageError } from '../command.ts';
import { dryRun, entries } from '../dry-run.ts';
import type { Column } from '../table.ts';
import { table } from '../table.ts';
import { print, printJson } from '../terminal.ts';
import { withCache } from '../with-cache.ts';

const COLUMNS: Column<EntryVersion>[] = [
  { title: 'VERSION', text: ({ version }) => version, alignRight: true },
  { title: 'STATUS', text: ({ status }) => status },
  { title: 'SIZE', text: ({ size }) => formatBytes(size), alignRight: true },
  { title: 'STORED', text: ({ storedAt }) => formatRelative(storedAt, Date.now()) },
  {
    title: 'NOTE',
    text: ({ current, edited }) => [current && 'current', edited && 'edited'].filter(Boolean).join(', '),
  },
];

export const history = defineCommand({
  name: 'history',
  summary: 'List the responses that an entry has held',
  details: 'The current one comes first.',
  examples: ['history 42'],
  configure: (command) => command.argument('<id>', 'from "ls"'),
  async run({ args: [id = ''], options }): Promise<void> {
    const versions = await withCache(options, ({ call }, cache) => call('history', { cache, id }));
    if (options.json)
      return printJson(versions.map((version) => ({ ...version, storedAt: isoTime(version.storedAt) })));
    return print(table(COLUMNS, versions));
  },
});

async function restoreVersion(
  id: string,
  wanted: string | undefined,
  invocation: Invocation<ChangeOptions>,
): Promise<void> {
  const { options } = invocation;
  if (wanted !== undefined && !/^\d{1,9}$/.test(wanted))
    throw new UsageError('A version is a number, which "cachescope history" shows.');
  return withCache(options, async ({ call }, cache) => {
    const versions = await call('history', { cache, id });
    const found = versions.find(({ version, current, edited }) =>
      wanted === undefined ? !current && !edited : version === Number(wanted),
    );
    if (found === undefined) {
      const known = versions.map(({ version }) => version).join(', ');
      throw new CachescopeError(
        'NOT_FOUND',
        `Entry ${id} has no ${wanted === undefined ? 'earlier version' : `version ${wanted}`}. It has: ${known}.`,
      );
    }
    const { version, current } = found;
    if (options.dryRun) return dryRun('restore', { ids: [id] }, invocation);
    const change = await call('restore', { cache, selection: { ids: [id] }, version });
    if (change.count === 0 && !current)
      throw new CachescopeError(
        'NOT_SUPPORTED',
        `Another entry now answers the requests that version ${version} did. Delete that one first.`,
      );
    return printChange(
      current
        ? `Version ${version} is the current one already.`
        : `Restored version ${version} of entry ${id}.`,
      change,
      options,
    );
  });
}

export const restore = defineCommand<ChangeOptions>({
  name: 'restore',
  summary: 'Bring back an earlier response of an entry',
  details: 'Give an id and a version, or a filter, whose entries each get the response that they had before.',
  examples: ['restore 42 3', 'restore body:captcha'],
  configure: addSelection,
  async run(invocation): Promise<void> {
    const { args, options, signal } = invocation;
    const [id = '', version] = args;
    if (/^\d+$/.test(id) && args.length <= 2) return restoreVersion(id, version, invocation);
    const selection = await readSelection(invocation);
    if (options.dryRun) return dryRun('restore up to', selection, invocation);
    const change = await withCare('Restore', selection, invocation, (call, cache) =>
      call('restore', { cache, selection }, { signal }),
    );
    return printChange(`Restored the previous version of ${entries(change.count)}.`, change, options);
  },
});

export const undo = defineCommand<{ dryRun?: boolean }>({
  name: 'undo',
  summary: 'Take back the last expire, delete, prune, re-fetch, edit or restore',
  details: 'It may have been made by any program, within a day. Run it again for the change before.',
  examples: ['undo', 'undo --dry-run --cache scraper.db'],
  configure: (command) => command.option('--dry-run', 'say what it would take back, and change nothing'),
  run: ({ options }) =>
    withCache(options, async ({ call }, cache) => {
      const last = options.dryRun ? await call('lastChange', { cache }) : null;
      if (options.dryRun) {
        if (options.json)
          return printJson({ count: last?.count ?? 0, kind: last?.kind ?? null, dryRun: true });
        return print([
          last ? `Would take back ${describeChange(last, Date.now())}.` : 'There is nothing to undo.',
        ]);
      }
      const undone = await call('undo', { cache });
      return options.json
        ? printJson({ ...undone, at: isoTime(undone.at) })
        : print([describeUndone(undone, Date.now())]);
    }),
});
