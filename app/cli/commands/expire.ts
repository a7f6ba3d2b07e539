import { InvalidArgumentError, Option } from 'commander';
import { isoTime } from '../../../shared/format.ts';
import type { ChangeOptions } from '../changing.ts';
import { addSelection, printChange, readSelection, withCare } from '../changing.ts';
import { defineCommand } from '../command.ts';
import { dryRun, entries } from '../dry-run.ts';

const UNIT_SECONDS: Record<string, number> = { s: 1, m: 60, min: 60, h: 3600, d: 86_400, w: 604_800 };

interface ExpireOptions extends ChangeOptions {
  at?: number;
  in?: number;
}

function parseTime(text: string): number {
  const day = /^\d{4}-\d\d-\d\d/.exec(text)?.[0] ?? '';
  const atMs = Date.parse(text);
  // Date.parse alone would take 30 February for 2 March.
  if (Number.isNaN(atMs) || !new Date(day).toJSON()?.startsWith(day)) {
    throw new InvalidArgumentError('Give an ISO 8601 time, such as 2030-01-31T12:00Z.');
  }
  return atMs;
}

function parseTimeFromNow(text: string): number {
  const [, amount, unit = ''] = /^(\d{1,6}(?:\.\d+)?) ?([a-z]+)$/.exec(text.toLowerCase()) ?? [];
  const atMs = Date.now() + Math.round(Number(amount) * Number(UNIT_SECONDS[unit]) * 1000);
  if (Number.isNaN(atMs)) throw new InvalidArgumentError('Give a number and a unit: 30s, 10m, 2h, 7d or 1w.');
  return atMs;
}

export const expire = defineCommand<ExpireOptions>({
  name: 'expire',
  summary: 'Make entries stale, or set when they expire',
  details: 'Bodies and validators stay, so the next request can revalidate.',
  examples: ['expire host:api.example.org', 'expire id:42 --in 2h', 'expire --all --at 2030-01-31T12:00Z'],
  configure: (command) =>
    addSelection(command)
      .addOption(
        new Option('--at <time>', 'expire at this ISO 8601 time').argParser(parseTime).conflicts('in'),
      )
      .option('--in <duration>', 'expire after this long, such as 10m or 2d', parseTimeFromNow),
  async run(invocation): Promise<void> {
    const { options, signal } = invocation;
    const selection = await readSelection(invocation);
    if (options.dryRun) return dryRun('expire', selection, invocation);

    const at = options.at ?? options.in;
    const change = await withCare('Expire', selection, invocation, (call, cache) =>
      call('expire', { cache, selection, at }, { signal }),
    );
    const which = entries(change.count);
    return printChange(
      at === undefined ? `Expired ${which}.` : `Set ${which} to expire at ${isoTime(at)}.`,
      change,
      options,
    );
  },
});
