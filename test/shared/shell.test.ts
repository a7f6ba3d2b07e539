import { execFileSync } from 'node:child_process';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { shellQuote } from '../../shared/shell.ts';

it.skipIf(process.platform === 'win32')('gives a real shell back the same words', async () => {
  const words = [
    '',
    '$HOME',
    '`echo x`',
    "it's",
    'a\nb',
    '~',
    '*',
    ...(await fc.sample(fc.string(), { seed: 1, numRuns: 300 })),
  ];
  const printed = execFileSync('sh', ['-c', `printf '%s\\0' ${words.map(shellQuote).join(' ')}`]);
  expect(printed.toString().split('\0').slice(0, -1)).toEqual(words);
});
