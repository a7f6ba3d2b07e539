import { expect, test } from 'vitest';
import { COMMANDS, chordOf } from '../../../renderer/commands/commands.ts';

test('no key belongs to two commands', () => {
  const keys = Object.values(COMMANDS).flatMap((command) => command.keys);
  expect(keys).toEqual([...new Set(keys)]);
});

test.each([
  [{ key: 'z', metaKey: true }, 'Mod+z'],
  [{ key: 'E' }, 'e'],
  [{ key: 'E', shiftKey: true }, 'Shift+e'],
  [{ key: '/', shiftKey: true }, '/'],
  [{ key: 'ArrowDown', shiftKey: true }, 'Shift+ArrowDown'],
  [{ key: 'e', altKey: true }, 'Alt+e'],
])('%o is %s', (press, chord) => {
  expect(chordOf(press)).toBe(chord);
});
