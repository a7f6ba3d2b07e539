import type { Output } from '../../../shared/contract/calls.ts';
import type { HealthReport } from '../../../shared/contract/space.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import { oneLine } from '../../../shared/printable.ts';
import { defineCommand } from '../command.ts';
import { entries } from '../dry-run.ts';
import { print, printJson } from '../terminal.ts';
import { locationOf, withInspector } from '../with-cache.ts';

function describe(findings: HealthReport, salvaged: Output<'salvage'> | null): string[] {
  const { path, isHealthy, integrity, sound, unreadableHeads, brokenBodies, orphans } = findings;
  const lines = [
    `${path} is ${isHealthy ? 'healthy' : 'damaged'}.`,
    `  Integrity               ${integrity[0] ?? 'ok'}`,
    ...integrity.slice(1).map((complaint) => `                          ${complaint}`),
    `  Sound entries           ${sound}`,
    `  Unreadable headers      ${unreadableHeads}`,
    `  Damaged bodies          ${brokenBodies}`,
    `  Orphaned bodies         ${orphans}`,
  ];
  if (salvaged !== null) {
    lines.push(
      `Salvaged ${entries(salvaged.count)} into ${salvaged.path}.`,
      'Use that file with --cache, or copy its entries into a cache with "cachescope import".',
    );
  }
  return lines;
}

export const doctor = defineCommand<{ salvage?: boolean; to?: string }>({
  name: 'doctor',
  summary: 'Check a cache for damage, and salvage what is readable',
  details: 'It reads every entry, and changes none.',
  examples: ['doctor', 'doctor --cache scraper.db --salvage --to rescued.db'],
  configure: (command) =>
    command
      .option('--salvage', 'copy the sound entries into a new cache')
      .option('--to <path>', 'where to salvage to (default: a dated name beside the cache)'),
  async run({ options, signal }): Promise<void> {
    const cache = locationOf(options);
    const { salvage, to } = options;
    const { findings, salvaged } = await withInspector(options, async ({ call }) => ({
      findings: await call('examine', { cache }, { signal }),
      salvaged: salvage || to !== undefined ? await call('salvage', { cache, to }, { signal }) : null,
    }));

    if (options.json) await printJson({ ...findings, salvaged });
    else await print(describe(findings, salvaged).map((line) => line.replace(/\S.*/s, oneLine)));
    if (findings.isHealthy || salvaged !== null) return;
    const remedy =
      findings.sound > 0
        ? `Add --salvage to copy ${entries(findings.sound)} into a new one.`
        : 'Run "cachescope nuke" on it to start afresh.';
    throw new CachescopeError('CACHE_UNAVAILABLE', `The cache is damaged. ${remedy}`);
  },
});
