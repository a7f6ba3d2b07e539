import { resolve } from 'node:path';
import type { Findings } from '../../../main/store/sqlite/doctor/examine.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import { oneLine } from '../../../shared/printable.ts';
import { defineCommand, type GlobalOptions } from '../command.ts';
import { entries } from '../dry-run.ts';
import { print, printJson } from '../terminal.ts';

interface Salvaged {
  count: number;
  path: string;
}

async function fileOf({ cache }: GlobalOptions): Promise<string> {
  const { isRedisUrl } = await import('../../../main/store/redis/address.ts');
  if (cache !== undefined && isRedisUrl(cache))
    throw new CachescopeError('NOT_SUPPORTED', 'The doctor checks cache files, not Redis. Give it a path.');
  const { defaultCachePath } = await import('../../../main/home.ts');
  return resolve(cache ?? defaultCachePath());
}

async function salvageInto(to: string | undefined, path: string, signal: AbortSignal): Promise<Salvaged> {
  const { salvage } = await import('../../../main/store/sqlite/doctor/salvage.ts');
  const { datedName } = await import('../../../main/store/sqlite/doctor/set-aside.ts');
  const target = resolve(to ?? datedName(path, 'salvaged'));
  return { count: await salvage(path, target, signal), path: target };
}

function describe(path: string, findings: Findings, salvaged: Salvaged | null): string[] {
  const { isHealthy, integrity, sound, unreadableHeads, brokenBodies, orphans } = findings;
  const lines = [
    `${path} is ${isHealthy ? 'healthy' : 'damaged'}.`,
    `  Integrity               ${integrity[0] ?? 'ok'}`,
    ...integrity.slice(1).map((complaint) => `                          ${complaint}`),
    `  Sound entries           ${sound}`,
    `  Unreadable headers      ${unreadableHeads}`,
    `  Missing or short bodies ${brokenBodies}`,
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
    const { examine } = await import('../../../main/store/sqlite/doctor/examine.ts');
    const path = await fileOf(options);
    const findings = await examine(path, signal);
    const isAsked = options.salvage || options.to !== undefined;
    const salvaged = isAsked ? await salvageInto(options.to, path, signal) : null;
    if (options.json) await printJson({ path, ...findings, salvaged });
    else await print(describe(path, findings, salvaged).map((line) => line.replace(/\S.*/s, oneLine)));
    if (findings.isHealthy || salvaged !== null) return;
    const remedy =
      findings.sound > 0
        ? `Add --salvage to copy ${entries(findings.sound)} into a new one.`
        : 'Run "cachescope nuke" on it to start afresh.';
    throw new CachescopeError('CACHE_UNAVAILABLE', `The cache is damaged. ${remedy}`);
  },
});
