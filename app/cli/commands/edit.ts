import { readFile, stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { InvalidArgumentError } from 'commander';
import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import { formatBytes } from '../../../shared/format.ts';
import type { HeaderList } from '../../../shared/headers.ts';
import { withoutHeaders } from '../../../shared/headers.ts';
import { printChange } from '../changing.ts';
import { collect, parseHeaderLines } from '../client-options.ts';
import { defineCommand, UsageError } from '../command.ts';
import { withCache } from '../with-cache.ts';

interface EditOptions {
  body?: string;
  status?: number;
  header?: string[];
}

function parseStatus(text: string): number {
  if (/^[2-5]\d\d$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a status from 200 to 599.');
}

async function readBody(path: string): Promise<string> {
  const { MAX_EDITED_BYTES } = await import('../../../main/inspector/edited-response.ts');
  try {
    if (path !== '-' && (await stat(path)).size > MAX_EDITED_BYTES)
      throw new Error(`it is larger than ${formatBytes(MAX_EDITED_BYTES)}`);
    return (await (path === '-' ? buffer(process.stdin) : readFile(path))).toString('base64');
  } catch (cause) {
    throw new CachescopeError(
      'NOT_FOUND',
      `Cannot read the body: ${messageOf(cause)}. Nothing was changed.`,
      { cause },
    );
  }
}

/** The given headers stand in place of all with their names. An empty one only removes those. */
function merged(stored: HeaderList, given: HeaderList): [string, string][] {
  const kept = withoutHeaders(
    stored,
    given.map(([name]) => name.toLowerCase()),
  );
  return [...kept, ...given.filter(([, value]) => value !== '')].map(([name, value]) => [name, value]);
}

export const edit = defineCommand<EditOptions>({
  name: 'edit',
  summary: 'Change the response of an entry, so that programs get that one',
  details: 'It is served until it is restored or deleted. The original stays in its history.',
  examples: [
    'edit 42 --status 503',
    "edit 42 --body empty.json -H 'Content-Type: application/json'",
    'ls is:edited',
  ],
  configure: (command) =>
    command
      .argument('<id>', 'from "ls"')
      .option('--status <number>', 'the status', parseStatus)
      .option('-H, --header <line>', '"Name: value", or "Name:" to remove one; may be repeated', collect)
      .option('--body <file>', 'the body, uncompressed, or - for stdin'),

  async run({ args: [id = ''], options }): Promise<void> {
    const { status, header } = options;
    if ((status ?? header ?? options.body) === undefined)
      throw new UsageError('Give --status, --header or --body.');
    const given = parseHeaderLines(header ?? []);
    const body = options.body === undefined ? undefined : { base64: await readBody(options.body) };
    const change = await withCache(options, async ({ call }, cache) => {
      const { headers } = await call('entry', { cache, id, reveal: true });
      return call('edit', { cache, id, status, headers: merged(headers, given), body });
    });
    return printChange(
      `Edited entry ${id}. It is served until "cachescope restore ${id}", or until it is deleted.`,
      change,
      options,
    );
  },
});
