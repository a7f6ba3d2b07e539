import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { Inspector } from '../../../main/inspector/inspector.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import { copySample } from '../../support/file-caches.ts';
import { scratchFolder } from '../../support/scratch.ts';

const SAMPLES = readdirSync(join(import.meta.dirname, '../../fixtures/caches')).flatMap(
  (name) => /^(.*)\.expected\.json$/.exec(name)?.[1] ?? [],
);
const SORT = { by: 'url', descending: false } as const;

/** A failure must be one of ours, with a sentence. */
function expectRefusal(error) {
  expect(error).toBeInstanceOf(CachescopeError);
  expect(error.code, error.stack).not.toBe('INTERNAL');
}

test.each(SAMPLES)(
  'however the files of %s are cut or changed, it gives rows or a clear refusal',
  async (name) => {
    const folder = copySample(name, scratchFolder());
    const files = readdirSync(folder, { recursive: true })
      .map((each) => join(folder, each))
      .filter((path) => statSync(path).isFile() && statSync(path).size > 0)
      .sort();
    const originals = files.map((path) => readFileSync(path));
    // Zeros fill most of a large file, and changing one of them tests nothing.
    const filled = originals.map((bytes) =>
      bytes.length < 100_000 ? undefined : [...bytes.keys()].filter((at) => bytes[at] !== 0),
    );
    const harm = fc.record({
      file: fc.nat(files.length - 1),
      places: fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 12 }),
      cut: fc.option(fc.nat(), { freq: 2 }),
    });
    const home = scratchFolder();

    await fc.assert(
      fc.asyncProperty(fc.array(harm, { minLength: 1, maxLength: 4 }), async (harms) => {
        for (const { file, places, cut } of harms) {
          const bytes = Buffer.from(originals[file]);
          const place = (random) => filled[file]?.[random % filled[file].length] ?? random % bytes.length;
          for (const [random, value] of places) bytes[place(random)] = value;
          writeFileSync(files[file], cut === null ? bytes : bytes.subarray(0, place(cut)));
        }
        const inspector = new Inspector({ home, version: '0', via: 'cli' });
        try {
          const { rows } = await inspector.call('list', {
            cache: folder,
            filter: '',
            sort: SORT,
            offset: 0,
            limit: 100,
          });
          for (const { id } of rows) {
            expect(
              (await inspector.call('entry', { cache: folder, id, reveal: false }).catch((error) => error))
                .explanation,
            ).toBeDefined();
            await inspector
              .readBody(folder, id)
              .then((body) => body.toArray())
              .catch(expectRefusal);
          }
        } catch (error) {
          if (error.matcherResult || error.name === 'AssertionError') throw error;
          expectRefusal(error);
        } finally {
          await inspector.close();
          for (const { file } of harms) writeFileSync(files[file], originals[file]);
        }
      }),
      { seed: 1, numRuns: Number(process.env.MUTATION_RUNS ?? 15), endOnFailure: true },
    );
  },
  300_000,
);
