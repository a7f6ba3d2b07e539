import { expect, test } from 'vitest';
import { fromBase64, hexDump } from '../../../renderer/body/hex.ts';

test('a dump has addresses, pads its last line and hides unprintable bytes', () => {
  const bytes = fromBase64(Buffer.from('PNG\x00\xffa', 'latin1').toString('base64'));
  expect(hexDump(bytes, 0x4000, 4)).toBe('00004000  50 4e 47 00  PNG.\n00004004  ff 61        .a');
});
