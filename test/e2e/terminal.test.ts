import { spawn } from 'node:child_process';
import { expect, test } from 'vitest';
import { builtFile } from '../../app/installation.ts';
import { shellQuote } from '../../shared/shell.ts';
import { page, setUpFilled } from '../app/cli/fixture.ts';
import { outcomeOf } from '../support/cli.ts';

/** Runs the CLI on a real terminal, and types `answer`. */
function onTerminal(home: string, args: string, answer: string) {
  const command = `${shellQuote(process.execPath)} ${shellQuote(builtFile('cli.js'))} ${args}`;
  const child = spawn('script', ['-qec', command, '/dev/null'], {
    env: { ...process.env, CACHESCOPE_HOME: home },
  });
  child.stdout.on('data', (data) => String(data).includes('[y/N]') && child.stdin.write(`${answer}\n`));
  return outcomeOf(child);
}

test.each([
  ['rm 127', 'n', 'one entry is id:127', 2],
  ['rm http', '', 'matches the whole cache', 2],
  ['rm http', 'y', 'cachescope undo', 0],
  ['rm http --yes', 'n', 'Deleted 2 entries', 0],
  ['rm /b', 'n', 'Deleted 1 entry', 1],
])('C48: “%s”, answered with “%s”, says “%s” and leaves %i', async (args, answer, words, left) => {
  const { home, paths } = await setUpFilled({ '/a': page('a'), '/b': page('b') });
  await paths();
  expect((await onTerminal(home, args, answer)).stdout).toContain(words);
  expect(await paths()).toHaveLength(left);
});
