import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import * as fc from 'fast-check';
import { expect } from 'vitest';
import type { ForeignCache, ForeignRecord } from '../../main/sources/foreign/format.ts';
import { scratchFolder } from './scratch.ts';

/** A copy of a sample cache that a test may change. */
export function copyOfSample(name: string) {
  const folder = scratchFolder();
  cpSync(join(import.meta.dirname, '../fixtures/caches', name), folder, { recursive: true });
  return folder;
}

/** Puts a sample into `parent`, under its own name. One that is mostly zeros is kept as an archive. */
export function copySample(name: string, parent: string) {
  const sample = join(import.meta.dirname, '../fixtures/caches', name);
  if (existsSync(sample)) cpSync(sample, join(parent, name), { recursive: true });
  else execFileSync('tar', ['-xzf', '-'], { cwd: parent, input: readFileSync(`${sample}.tar.gz`) });
  return join(parent, name);
}

export async function recordsOf(cache: ForeignCache) {
  const records: ForeignRecord[] = [];
  for await (const record of cache.records()) records.push(record);
  return records;
}

export async function bytesOf(cache: ForeignCache, record: ForeignRecord) {
  const body = await cache.body(record);
  return Buffer.isBuffer(body) ? body : buffer(body);
}

/** However the only entry's `file` is flipped or cut, it stays one record: a response, or a problem. */
export async function expectToSurviveMutations(cache: ForeignCache, file: string) {
  const original = readFileSync(file);
  const flips = fc.array(fc.nat(original.length * 8 - 1), { maxLength: 4 });
  const length = fc.oneof(fc.constant(original.length), fc.nat(original.length));
  await fc.assert(
    fc.asyncProperty(flips, length, async (bits, end) => {
      const bytes = Buffer.from(original);
      for (const bit of bits) bytes[bit >> 3] ^= 1 << (bit & 7);
      writeFileSync(file, bytes.subarray(0, end));
      const records = await recordsOf(cache);
      expect(records).toHaveLength(1);
      expect(records[0].problem ?? records[0].status).toBeDefined();
    }),
    { seed: 1, numRuns: 200 },
  );
}
