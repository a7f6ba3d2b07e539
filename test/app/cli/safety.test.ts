import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readSelection } from '../../../app/cli/changing.ts';
import { movedTo, page, setUp, setUpFilled } from './fixture.ts';

const ROUTES = () => ({ '/1': page('one'), '/2': page('two'), '/12': page('twelve') });

test('C47: a word that looks like an option is no filter', async () => {
  for (const args of [
    ['-help'],
    ['-thumbnail'],
    ['host:a', '-dry-run'],
    ['host:a -dryrun'],
    ['a', '-force'],
    ['a', '-vf'],
    ['a', '-cache=x'],
    ['a', '—dry-run'],
  ])
    await expect(readSelection({ args, options: {} })).rejects.toThrow('unknown option');
  for (const args of [['host:a', '-thumbnail'], ['-is:pinned'], ['a', '-"help"'], ['a', '-.png']])
    expect(await readSelection({ args, options: {} })).toEqual({ filter: args.join(' ') });
  const { cli, paths } = await setUpFilled(ROUTES());
  expect([(await cli('rm', '-help')).code, await paths()]).toEqual([2, ['/1', '/12', '/2']]);
});

test('another process undoes each change in turn, and says which', async () => {
  const { cli, paths, json, origin } = await setUpFilled(ROUTES());
  expect((await cli('expire', 'id:1')).stderr).toBe('To take this back, run: cachescope undo\n');
  origin.routes['/2'] = page('changed');
  await cli('refetch', 'id:2');
  expect(await json('history', '2')).toMatchObject([
    { version: 2, current: true, size: 7 },
    { version: 1, current: false, status: 200 },
  ]);
  expect((await cli('restore', '2', '1')).stdout).toBe('Restored version 1 of entry 2.\n');
  expect([(await cli('cat', '2')).stdout, (await cli('restore', '2', '7')).code]).toEqual(['two', 1]);
  await cli('rm', '--all');
  for (const noun of ['deletion of 3', 'restoring of 1', 're-fetch of 1', 'expiry of 1'])
    expect((await cli('undo')).stdout).toContain(`Took back the ${noun} entr`);
  expect([await paths('is:fresh'), (await cli('undo')).code]).toEqual([['/1', '/12', '/2'], 1]);
});

test('C49: no output is written over a cache in use', async () => {
  const { cli, paths, origin, home } = await setUpFilled(ROUTES());
  symlinkSync('cache.db', join(home, 'link'));
  for (const args of [
    ['cat', '1', '-o', 'cache.db'],
    ['cat', '1', '-o', 'link'],
    ['cat', '1', '-o', 'cache.db-wal'],
    ['fetch', origin.url('/1'), '--cache', 'other.db', '-o', 'cache.db'],
    ['fetch', origin.url('/1'), '--cache', 'new.db', '-o', 'new.db'],
    ['export', 'cache.db-shm', '--format', 'csv', '--force'],
  ])
    expect(await cli(...args)).toMatchObject({ code: 1, stderr: expect.stringContaining('in use') });
  expect(await paths()).toHaveLength(3);
});

test('C55: no command shows a secret in a query, and filters take the URL in each form', async () => {
  const { cli, json, origin, home } = await setUp({
    '/old': movedTo('/new?clientSecret=sesame'),
    '/new': page('x'),
  });
  const url = origin.url('/old?accessToken=sesame');
  const commands = [
    ['fetch', url, '-iv'],
    ['fetch', url, '--json'],
    ['ls'],
    ['redirects'],
    ['traffic'],
    ['explain', url, '--json'],
    ['refetch', '--all'],
    ['export', 'a.har'],
    ['export', 'a.csv'],
  ];
  let shown = '';
  for (const args of commands) shown += JSON.stringify({ ...(await cli(...args)), bytes: 0 });
  expect(shown + readFileSync(join(home, 'a.har')) + readFileSync(join(home, 'a.csv'))).not.toContain(
    'sesame',
  );
  const [listed] = await json('ls', `url:${url}`);
  expect(await json('ls', `url:${listed.url}`)).toHaveLength(1);
});
