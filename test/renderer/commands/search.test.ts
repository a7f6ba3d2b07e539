import { expect, test } from 'vitest';
import { searchGroups } from '../../../renderer/commands/search.ts';

const GROUPS = [
  { name: 'General', items: [{ label: 'Undo expire or delete' }, { label: 'Filter entries' }] },
  { name: 'Selection', items: [{ label: 'Set expiry…' }, { label: 'Expire' }] },
  { name: 'Settings', items: [{ label: 'Size cap', detail: 'CACHE_MAX_BYTES' }] },
];

test.each([
  [' ', ['Undo expire or delete', 'Filter entries', 'Set expiry…', 'Expire', 'Size cap']],
  ['EXPIR', ['Expire', 'Set expiry…', 'Undo expire or delete']],
  ['delete undo', ['Undo expire or delete']],
  ['settings max_bytes', ['Size cap']],
  ['.*', []],
])('%j finds %j', (text, labels) => {
  expect(searchGroups(GROUPS, text).flatMap(({ items }) => items.map(({ label }) => label))).toEqual(labels);
});
