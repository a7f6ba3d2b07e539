import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../../app/cli/commands/index.ts';
import manifest from '../../../package.json' with { type: 'json' };
import { setUp } from './fixture.ts';

test('--help names every command, and --version the version', async () => {
  const { cli } = await setUp();
  const { code, stdout } = await cli('--help');
  expect(code).toBe(0);
  for (const command of COMMANDS) expect(stdout).toContain(`\n  ${command.name()} `);
  expect((await cli('--version')).stdout).toBe(`${manifest.version}\n`);
  expect((await cli('rm', '--help')).stdout).toMatch(/--dry-run.*--cache.*Examples:/s);
});

test('the manual has every command and option', () => {
  const manual = readFileSync('docs/cli.md', 'utf8');
  const options = manual.match(/--[a-z][\w.-]*\w/g);
  const commands = manual.match(/(?<=`)[a-z][\w-]*/g);
  for (const command of COMMANDS) {
    expect(commands).toContain(command.name());
    for (const { long } of command.options) expect(options).toContain(long);
  }
});

test.each([
  ['fetc', 'Did you mean fetch?'],
  ['fetch', "argument 'url'"],
  ['fetch http://', 'URL'],
  ['fetch http://127.0.0.1/ -H nocolon', 'Name: value'],
  ['fetch http://127.0.0.1/ --cache-mode often', 'only-if-cached'],
  ['open --port 70000', '0 to 65535'],
  ['expire --all --in soon', 'a number and a unit'],
  ['expire --all --at 2030-02-30', 'ISO 8601'],
  ['ls is:fresh staus:404', '\n  is:fresh staus:404\n           ^^^^^^^^^\n'],
])('"%s" is wrong usage', async (line, hint) => {
  const { cli } = await setUp();
  expect(await cli(...line.split(' '))).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(hint),
  });
});

test.each(['ls', 'stats', 'nuke --yes', 'open --browser --no-open'])(
  '%s does not create a missing cache',
  async (line) => {
    const { cli, home } = await setUp();
    const outcome = await cli('--cache', 'typo.db', ...line.split(' '));
    expect(outcome).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('typo.db') });
    expect(readdirSync(home)).not.toContain('typo.db');
  },
);

test('a file that is not a cache is refused and left as it was', async () => {
  const { cli, home, origin } = await setUp();
  writeFileSync(join(home, 'notes.txt'), 'my notes');
  for (const args of [['ls'], ['nuke', '--yes'], ['fetch', origin.url()]]) {
    expect(await cli(...args, '--cache', 'notes.txt')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('notes.txt'),
    });
  }
  expect(readFileSync(join(home, 'notes.txt'), 'utf8')).toBe('my notes');
});
