import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { buildIfOutdated } from '../../tools/build/incremental.ts';
import { scratchFolder } from '../support/scratch.ts';

/** A project whose one part writes a file for each word of its source. */
async function builtProject(words: string) {
  const root = scratchFolder();
  const source = join(root, 'source');
  async function build(folder) {
    for (const word of readFileSync(source, 'utf8').split(' ')) {
      if (word === 'broken') throw new Error('broken');
      writeFileSync(join(folder, word), '');
    }
  }
  const rebuild = (text = words) => {
    writeFileSync(source, text);
    return buildIfOutdated({ name: 'words', inputs: ['source'], build }, root);
  };
  await rebuild();
  return { rebuild, output: (name) => join(root, 'dist', name) };
}

test('a part is built again only when its input changed or its output is gone', async () => {
  const { rebuild, output } = await builtProject('a b');
  expect(await rebuild()).toBe(false);
  rmSync(output('a'));
  expect(await rebuild()).toBe(true);
  expect(await rebuild('a c')).toBe(true);
});

test('stale output goes, and the output of other parts stays', async () => {
  const { rebuild, output } = await builtProject('a b');
  writeFileSync(output('other'), '');
  await rebuild('a c');
  expect(['a', 'b', 'c', 'other'].filter((name) => existsSync(output(name)))).toEqual(['a', 'c', 'other']);
});

test('a failed build leaves the last good output', async () => {
  const { rebuild, output } = await builtProject('a');
  await expect(rebuild('b broken')).rejects.toThrow('broken');
  expect(['a', 'b'].filter((name) => existsSync(output(name)))).toEqual(['a']);
});
