// What the commands that change entries have in common: reading the selection with care, and saying how to undo.

import type { Command } from 'commander';
import { describeFreed } from '../../shared/changes.ts';
import type { Change } from '../../shared/contract/caches.ts';
import type { Inspect } from '../../shared/contract/calls.ts';
import { CachescopeError } from '../../shared/errors.ts';
import { tokenize } from '../../shared/filter/tokens.ts';
import { oneLine } from '../../shared/printable.ts';
import { shellQuote } from '../../shared/shell.ts';
import { editDistance } from '../../shared/spelling.ts';
import type { GlobalOptions, Invocation } from './command.ts';
import { UsageError } from './command.ts';
import { entries } from './dry-run.ts';
import { addFilterArgument, readFilter } from './filter-argument.ts';
import { print, printJson, tell } from './terminal.ts';
import { withCache } from './with-cache.ts';

export interface ChangeOptions {
  all?: boolean;
  dryRun?: boolean;
  yes?: boolean;
}

/** Ours, and those that hands know from other commands. */
const OPTION_WORDS = `
  help version all dryrun yes json cache allowchanges at in revalidate olderthan limit force recursive verbose quiet
  interactive noop simulate pretend preview confirm whatif debug`.split(/\s+/);

export function addSelection(command: Command): Command {
  return addFilterArgument(command)
    .option('--all', 'every entry, in place of a filter')
    .option('--dry-run', 'count the entries, and change nothing')
    .option('--yes', 'do not ask first, even on a terminal');
}

/** An unset shell variable gives an empty filter, so a change to everything has to say `--all`. */
export async function readSelection({
  args,
  options,
}: Invocation<ChangeOptions>): Promise<{ filter: string }> {
  const terms = args.flatMap((arg) => tokenize(arg).map(({ from, to }) => arg.slice(from, to)));
  const slip = terms.find((term) => looksLikeOption(term, terms));
  if (slip !== undefined) {
    const word = slip.replace(/^\p{Pd}+/u, '');
    throw new UsageError(
      `unknown option '${slip}'. Options start with two hyphens. To leave out the URLs with that word, write '-"${word}"'.`,
    );
  }
  const filter = await readFilter(args);
  if (filter === '' && !options.all) throw new UsageError('Give a filter, or --all for every entry.');
  if (filter !== '' && options.all) throw new UsageError('Give a filter or --all, not both.');
  return { filter };
}

/** A negated word leaves out few entries or none, so a mistyped option would change all the rest. */
function looksLikeOption(term: string, terms: readonly string[]): boolean {
  // Word processors turn two hyphens into a dash.
  if (/^[\p{Pd}\u2212]/u.test(term) && !term.startsWith('-')) return true;
  const [, name] = /^-([a-z?][\w-]*)(?:=.*)?$/i.exec(term) ?? [];
  if (name === undefined) return false;
  const plain = name.replace(/[_-]/g, '').toLowerCase();
  const isKnown =
    /^[rfvynqih?]{1,4}$/.test(plain) ||
    OPTION_WORDS.some((word) => editDistance(plain, word) <= (word.length > 5 ? 2 : word.length > 3 ? 1 : 0));
  return isKnown || terms.every((other) => other.startsWith('-'));
}

/** Asks a question on the terminal, and throws unless the answer is yes. */
export async function confirm(question: string, refusal: string, signal: AbortSignal): Promise<void> {
  const { createInterface } = await import('node:readline');
  process.stderr.write(`${oneLine(question)} [y/N] `);
  const lines = createInterface({ input: process.stdin, signal });
  const { value: answer = '' } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new CachescopeError('CANCELLED', refusal);
}

/** Runs `change` on the cache. A person at a terminal is first asked about a filter that may not mean what they think. */
export function withCare<Result>(
  verb: string,
  selection: { filter: string },
  { options, signal }: Invocation<ChangeOptions>,
  change: (call: Inspect, cache: string) => Promise<Result>,
): Promise<Result> {
  return withCache(options, async ({ call }, cache) => {
    const { filter } = selection;
    if (process.stdin.isTTY && !options.yes && !options.all && !/^id:[\d,]+$/.test(filter)) {
      const { count } = await call('measure', { cache, selection }, { signal });
      const isBareId = /^\d+(?:[ ,]+\d+)*$/.test(filter);
      const why = isBareId
        ? `“${filter}” matches every URL that has it; one entry is id:${filter.replace(/[ ,]+/g, ',')}.`
        : count === (await call('pulse', { cache })).count && 'That filter matches the whole cache.';
      if (why && count > 0)
        await confirm(`${why} ${verb} ${entries(count)}?`, 'Nothing was changed.', signal);
    }
    return change(call, cache);
  });
}

/** Prints what a change did, and then how to take it back. */
export async function printChange(text: string, change: Change, options: GlobalOptions): Promise<void> {
  const { count, freedBytes } = change;
  await (options.json
    ? printJson({ count, freedBytes })
    : print([`${text} ${describeFreed(change)}`.trimEnd()]));
  tellHowToUndo(change.undo, options);
}

export function tellHowToUndo(undo: string | null, { cache, json }: GlobalOptions): void {
  if (undo !== null && !json)
    tell(
      `To take this back, run: cachescope undo${cache === undefined ? '' : ` --cache ${oneLine(shellQuote(cache))}`}`,
    );
}
