import { mkdir, open, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { TransferReport } from '../../../shared/contract/transfer.ts';
import type { HeaderList } from '../../../shared/headers.ts';
import type { Rule } from '../../../shared/rules.ts';
import { maskHeaders, maskUrl } from '../../../shared/secrets.ts';
import type { TransferSet } from '../each-entry.ts';

export interface ExportOptions {
  reveal: boolean;
  /** Of Cachescope. */
  version: string;
  maxDecodedBytes: number;
  rules: readonly Rule[];
}

/** `path` is a file that does not exist yet, or an empty folder. */
export type Writer = (transfer: TransferSet, path: string, options: ExportOptions) => Promise<TransferReport>;

/** Creates a private file, to which `write` adds text piece by piece. */
export async function writeText<Result>(
  path: string,
  write: (append: (text: string) => Promise<void>) => Promise<Result>,
): Promise<Result> {
  const file = await open(path, 'wx', 0o600);
  try {
    return await write((text) => file.appendFile(text));
  } finally {
    await file.close();
  }
}

/** Creates a private file and its folders. If `chunks` fails, the file is removed. */
export async function writeChunks(path: string, chunks: AsyncIterable<Buffer>): Promise<void> {
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  const file = await open(path, 'wx', 0o600);
  try {
    await writeFile(file, chunks).finally(() => file.close());
  } catch (error) {
    await rm(path);
    throw error;
  }
}

export async function* startingWith(first: Buffer, rest: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  yield first;
  yield* rest;
}

export function shownUrl(url: string, reveal: boolean): string {
  return reveal ? url : maskUrl(url);
}

/** Location, Referer, Link and `:path` repeat URLs, with their secrets. */
export function shownHeaders(headers: HeaderList, reveal: boolean): HeaderList {
  return reveal ? headers : maskHeaders(headers);
}

const MAX_NAME_BYTES = 240;
const DEVICE = /^(?:con|prn|aux|nul|(?:com|lpt)[\d¹²³]) *(?:\.|$)/i;

/** Whether Linux, macOS and Windows all take `name` for an ordinary file in its folder. */
export function isPortable(name: string): boolean {
  return (
    /^[^\p{Cc}<>:"/\\|?*]+$/u.test(name) &&
    !/[. ]$/.test(name) &&
    !DEVICE.test(name) &&
    Buffer.byteLength(name) <= MAX_NAME_BYTES
  );
}

/** The same for two paths that some file system takes for one. */
export function folded(path: string): string {
  return path.normalize('NFKD').toUpperCase().toLowerCase();
}
