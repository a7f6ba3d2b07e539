import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { Inspector } from '../../main/inspector/inspector.ts';
import { filledCache, holdLock, pageAt, pagesOrigin, run, sql } from './support.ts';

test('eight processes write to one file while an inspector lists it, and nothing fails', async () => {
  const { cache, origin, home } = await filledCache(0);
  const inspector = new Inspector({ home, version: '0' });
  onTestFinished(() => inspector.close());
  const pathsOf = (writer) =>
    Array.from({ length: 100 }, (_, page) => `/${page % 4 ? writer : 'all'}/${page}`);
  const writers = Array.from({ length: 8 }, (_, writer) =>
    run('client', { options: { cache }, urls: pathsOf(writer).map((path) => origin.url(path)) }),
  );

  const done = Promise.all(writers);
  const sort = { by: 'storedAt', descending: true } as const;
  while (!(await Promise.race([done, setTimeout(50)]))) {
    await inspector.call('pulse', { cache });
    const { rows } = await inspector.call('list', { cache, filter: '', sort, offset: 0, limit: 50 });
    expect(rows.filter((row) => row.problem)).toEqual([]);
  }

  for (const [writer, { outcomes }] of (await done).entries())
    expect(outcomes.map(({ text }) => text)).toEqual(pathsOf(writer).map(pageAt));
  expect((await inspector.call('pulse', { cache })).count).toBe(8 * 75 + 25);
  expect(sql(cache, 'PRAGMA integrity_check')).toBe('ok');
});

async function fetchUnderLock(holdMs: number | undefined) {
  const { cache } = await filledCache(0);
  const origin = await pagesOrigin(50);
  const paths = Array.from({ length: 20 }, (_, nth) => `/${nth % 5}`);
  const release = holdLock(cache);
  if (holdMs !== undefined) origin.server.once('request', () => setTimeout(holdMs).then(release));
  const job = { options: { cache }, urls: paths.map((path) => origin.url(path)), inParallel: true };
  const outcomes = (await Promise.all([run('client', job), run('client', job)])).flatMap(
    (each) => each.outcomes,
  );
  release();
  expect(outcomes.map(({ text }) => text)).toEqual([...paths, ...paths].map(pageAt));
  expect(sql(cache, 'PRAGMA integrity_check')).toBe('ok');
  return { outcomes, count: sql(cache, 'SELECT count(*) FROM entries') };
}

test('parallel identical requests wait out a short lock (C20)', async () => {
  expect((await fetchUnderLock(300)).count).toBe(5);
});

test('a lock that outlasts the wait costs only the storing, and says so (C20)', async () => {
  const { outcomes, count } = await fetchUnderLock(undefined);
  expect(count).toBe(0);
  for (const { notes } of outcomes) expect(notes.join()).toContain('locked');
});
