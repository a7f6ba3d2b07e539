import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { recallSize, rememberSize } from '../../../app/desktop/window-size.ts';
import { scratchFile } from '../../support/scratch.ts';

test('the size comes back, cut to a smaller screen', () => {
  const file = scratchFile('window.json');
  rememberSize(file, { width: 2400, height: 700, maximized: true });
  expect(recallSize(file, { width: 1280, height: 800 })).toEqual({
    width: 1280,
    height: 700,
    maximized: true,
  });
});

test.each(['', '{"width":"wide"}', 'null'])('a file holding %j counts as none', (content) => {
  const file = scratchFile('window.json');
  const screen = { width: 1920, height: 1080 };
  const firstSize = recallSize(file, screen);
  writeFileSync(file, content);
  expect(recallSize(file, screen)).toEqual(firstSize);
});
