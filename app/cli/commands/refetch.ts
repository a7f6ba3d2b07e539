import type { DiffLine } from '../../../shared/contract/bodies.ts';
import type { Progress } from '../../../shared/contract/caches.ts';
import type { RefreshReport, RefreshResult } from '../../../shared/contract/requests.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import { formatCount } from '../../../shared/format.ts';
import { oneLine } from '../../../shared/printable.ts';
import type { ChangeOptions } from '../changing.ts';
import { addSelection, readSelection, tellHowToUndo, withCare } from '../changing.ts';
import { defineCommand } from '../command.ts';
import { dryRun, entries } from '../dry-run.ts';
import { print, printJson, type Style, showStatus, styled } from '../terminal.ts';

const DIFF_MARKS: Record<DiffLine['change'], [string, Style?]> = {
  same: [' '],
  added: ['+', 'green'],
  removed: ['-', 'red'],
  skipped: ['…', 'dim'],
};

function diffLine({ change, text }: DiffLine): string {
  const [mark, style] = DIFF_MARKS[change];
  return styled(style, `  ${mark} ${oneLine(text.replaceAll('\t', '  '))}`);
}

function resultLines({ id, url, outcome, summary, diff }: RefreshResult): string[] {
  const changes =
    diff === null ? [] : [...diff.headers.filter(({ change }) => change !== 'same'), ...diff.body.lines];
  return [oneLine(`${outcome.padEnd(9)}  ${url ?? `entry ${id}`}  ${summary}`), ...changes.map(diffLine)];
}

function reportLines({ counts, results }: RefreshReport, count: number): string[] {
  if (count === 0) return ['No entry matches.'];
  const outcomes = Object.entries(counts).flatMap(([name, each]) =>
    each > 0 ? `${formatCount(each)} ${name}` : [],
  );
  return [...results.flatMap(resultLines), `${entries(count)}: ${outcomes.join(', ')}.`];
}

function onProgress({ done, total }: Progress): void {
  showStatus(`${formatCount(done)} of ${entries(total)}`);
}

export const refetch = defineCommand<ChangeOptions & { revalidate?: boolean }>({
  name: 'refetch',
  summary: 'Ask the origin for entries again',
  details: 'For one entry, it shows what changed. An entry whose request fails is kept.',
  examples: ['refetch id:42', 'refetch is:stale --revalidate'],
  configure: (command) =>
    addSelection(command).option('--revalidate', 'send the stored validators, to spare unchanged bodies'),
  async run(invocation): Promise<void> {
    const { options, signal } = invocation;
    const selection = await readSelection(invocation);
    const how = options.revalidate ? 'revalidate' : 'refetch';
    if (options.dryRun) return dryRun(how, selection, invocation);

    const report = await withCare('Re-fetch', selection, invocation, (call, cache) =>
      call('refresh', { cache, selection, how }, { signal, onProgress }),
    ).finally(() => showStatus(''));
    const { counts, results } = report;
    const count = Object.values(counts).reduce((sum, each) => sum + each, 0);
    await (options.json ? printJson({ count, ...counts, results }) : print(reportLines(report, count)));

    tellHowToUndo(report.undo, options);
    signal.throwIfAborted();
    if (counts.failed > 0) {
      throw new CachescopeError(
        'CONNECTION_FAILED',
        `Kept ${entries(counts.failed)} that could not be fetched again.`,
      );
    }
  },
});
