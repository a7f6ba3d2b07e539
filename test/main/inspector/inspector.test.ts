import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Inspector } from '../../../main/inspector/inspector.ts';
import { scratchFile, scratchFolder } from '../../support/scratch.ts';

function inspectorIn(home, location = undefined) {
  const inspector = new Inspector({ home, version: '1.0.0', location });
  onTestFinished(() => inspector.close());
  return inspector;
}

it('creates the default cache on first use, and not before', async () => {
  const home = scratchFolder();
  const { call } = inspectorIn(home);
  expect(readdirSync(home)).toEqual([]);
  expect(await call('session', {})).toMatchObject({
    caches: [{ id: join(home, 'cache.db'), role: 'default' }],
    recent: [],
    problem: null,
  });
});

it('reports a start-up location that is missing, and does not create it', async () => {
  const location = scratchFile();
  const session = await inspectorIn(scratchFolder(), location).call('session', {});
  expect(session).toMatchObject({ caches: [], problem: expect.stringContaining(location) });
  expect(existsSync(location)).toBe(false);
});

it('refuses a file that is not a cache, leaves it alone and does not remember it', async () => {
  const { call } = inspectorIn(scratchFolder());
  const location = scratchFile('notes.txt');
  writeFileSync(location, 'my notes');
  await expect(call('openCache', { location, create: true })).rejects.toMatchObject({ code: 'NOT_A_CACHE' });
  expect(readFileSync(location, 'utf8')).toBe('my notes');
  expect((await call('session', {})).recent).toEqual([]);
});

it('remembers opened caches, whose ids work in the next inspector', async () => {
  const home = scratchFolder();
  writeFileSync(join(home, 'recent.json'), '{ damaged');
  const [a, b] = [scratchFile(), scratchFile()];
  const first = inspectorIn(home);
  for (const location of [a, b, a]) await first.call('openCache', { location, create: true });
  expect((await first.call('session', {})).caches.map(({ id }) => id)).toEqual([a, b]);
  await first.close();

  const { call } = inspectorIn(home);
  expect((await call('pulse', { cache: b })).count).toBe(0);
  expect((await call('session', {})).recent).toEqual([a, b]);
});

it.each([
  ['constructor', {}],
  ['pulse', { cache: 1 }],
  ['session', { extra: true }],
  ['remove', { cache: 'x', selection: {} }],
])('relays no malformed call: %s', async (name, input) => {
  await expect(inspectorIn(scratchFolder()).relay(name, input)).rejects.toMatchObject({
    code: 'INVALID_INPUT',
  });
});

it('opens the demo once, and fills it again after a nuke', async () => {
  const { call } = inspectorIn(scratchFolder());
  const [demo, again] = await Promise.all([call('openDemo', {}), call('openDemo', {})]);
  expect(demo.role).toBe('demo');
  expect(again).toEqual(demo);
  const { count } = await call('nuke', { cache: demo.id });
  expect(count).toBeGreaterThan(0);
  await call('openDemo', {});
  expect((await call('pulse', { cache: demo.id })).count).toBe(count);
});
