import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { readCommandLine } from '../../../app/desktop/command-line.ts';

test.each([
  { args: ['--no-sandbox'], isPackaged: true, location: undefined },
  { args: ['--lang=de', 'a.har'], isPackaged: true, location: resolve('a.har') },
  { args: [pathToFileURL('a b.har').href], isPackaged: true, location: resolve('a b.har') },
  { args: ['.'], isPackaged: false, location: undefined },
  { args: ['.', 'a.har'], isPackaged: false, location: resolve('a.har') },
  { args: ['.', '--cache', 'a.db'], isPackaged: false, location: resolve('a.db') },
  { args: ['--cache=redis://cache.example'], isPackaged: true, location: 'redis://cache.example' },
])('$args asks for $location', ({ args, isPackaged, location }) => {
  expect(readCommandLine(args, isPackaged)).toEqual({ location, demo: false });
});
