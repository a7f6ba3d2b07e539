import { createWriteStream } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { writeWhole } from '../../main/files.ts';
import { defaultCachePath } from '../../main/home.ts';
import { CachescopeError, messageOf } from '../../shared/errors.ts';
import { printable } from '../../shared/printable.ts';
import type { GlobalOptions } from './command.ts';
import { write } from './terminal.ts';
import { locationOf } from './with-cache.ts';

async function showBody(body: Readable): Promise<void> {
  const decoder = new TextDecoder();
  let endsLine = true;
  let heldBack = '';
  for await (const chunk of body) {
    if (chunk.includes(0)) {
      throw new CachescopeError(
        'NOT_SUPPORTED',
        'The body is binary. Pipe it, or save it with --output FILE.',
      );
    }
    const text = heldBack + decoder.decode(chunk, { stream: true });
    // A CRLF may be split between two chunks.
    heldBack = text.endsWith('\r') ? '\r' : '';
    await write(printable(text.replace(/\r(?=\n|$)/g, '')));
    if (text !== '') endsLine = text.endsWith('\n');
  }
  const rest = decoder.decode();
  if (rest !== '' || !endsLine) await write(`${rest}\n`);
}

/** Byte for byte into a pipe or file; as harmless text on a terminal. */
export async function printBody(body: Readable): Promise<void> {
  if (process.stdout.isTTY) return showBody(body);
  for await (const chunk of body) await write(chunk);
}

/** For `--output`, before any work is done. */
export async function checkOutput(path: string, options: GlobalOptions): Promise<void> {
  if (path === '-') return;
  const { checkIsNoCacheInUse } = await import('../../main/transfer/destination.ts');
  const cache = locationOf(options);
  checkIsNoCacheInUse(path, [cache, defaultCachePath()]);
  // It may not have been made yet.
  if (resolve(path) === resolve(cache))
    throw new CachescopeError('INVALID_INPUT', `${path} is the cache that is in use. Choose another name.`);
}

/** A file that is already there is replaced only by a body that arrived whole. */
export async function saveBody(body: Readable, path: string): Promise<void> {
  // The body may fail while the file is being looked at. `pipeline` still reports that.
  body.on('error', () => {});
  const target = await realpath(path).catch(() => path);
  const existing = await stat(target).catch(() => undefined);

  try {
    if (existing?.isFile() === false) return await pipeline(body, createWriteStream(path));
    await writeWhole(target, (draft) => pipeline(body, createWriteStream(draft, { mode: existing?.mode })));
  } catch (cause) {
    if (!(cause instanceof Error && 'syscall' in cause)) throw cause;
    const [why] = messageOf(cause).split(',');
    throw new CachescopeError('INVALID_INPUT', `Cannot write ${path}: ${why}.`, { cause });
  }
}
