import type { Selection } from '../../shared/contract/calls.ts';
import { formatBytes, plural } from '../../shared/format.ts';
import type { Invocation } from './command.ts';
import { print, printJson } from './terminal.ts';
import { withCache } from './with-cache.ts';

export function entries(count: number): string {
  return plural(count, 'entry', 'entries');
}

export async function dryRun(
  verb: string,
  selection: Selection,
  { options, signal }: Invocation,
): Promise<void> {
  const { count, bytes } = await withCache(options, ({ call }, cache) =>
    call('measure', { cache, selection }, { signal }),
  );
  if (options.json) return printJson({ count, bytes, dryRun: true });
  return print([`Would ${verb} ${entries(count)} (${formatBytes(bytes)}).`]);
}
