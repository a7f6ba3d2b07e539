import { mkdir, open, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { TransferReport } from '../../../shared/contract/transfer.ts';
import type { Rule } from '../../../shared/rules.ts';
import type { Batch } from '../each-entry.ts';

export interface ExportOptions {
  reveal: boolean;
  /** Of Cachescope. */
  version: string;
  maxDecodedBytes: number;
  rules: readonly Rule[];
}

/** `path` is a file that does not exist yet, or an empty folder. */
export type Writer = (batch: Batch, path: string, options: ExportOptions) => Promise<TransferReport>;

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
