import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { pickleDict } from '../../../../main/sources/pickle/pickle-dict.ts';
import { unpickle } from '../../../../main/sources/pickle/unpickle.ts';
import { fieldsOf } from '../../../../main/sources/pickle/values.ts';
import { CachescopeError } from '../../../../shared/errors.ts';

const read = (text) => unpickle(Buffer.from(text, 'latin1'));

test.each([
  ['I01\n.', true],
  ['L-12345678901234567890L\n.', -12345678901234567890n],
  ['\x8a\x02\x00\xff.', -256],
  ['F-inf\n.', -Infinity],
  ["S'a\\n\\\\n\\xe9\\'\\0'\r\n.", Buffer.from("a\n\\n\xe9'\0", 'latin1')],
  ['V\xe9\\u005cu0041\\U0001f600\n.', 'é\\u0041😀'],
])('reads %j', (pickle, value) => expect(read(pickle)).toEqual(value));

test('a call is written down', () => {
  expect(read('cbuiltins\nprint\n(Vhello\ntR.')).toMatchObject({ name: 'builtins.print', args: ['hello'] });
});

test('a dict can hold itself, under a prototype’s name', () => {
  const dict = read('}p0\nV__proto__\ng0\ns.');
  expect(fieldsOf(dict).get('__proto__')).toBe(dict);
});

test.each([
  ['a length past the end', '\x8e\xff\xff\xff\xff\xff\xff\xff\x7f.', /cut short/],
  ['a later protocol', '\x80\x06N.', /protocol 6/],
  ['deep nesting', '('.repeat(1001), /limit of 1000/],
  ['a huge memo', `N${'\x94'.repeat(2_000_001)}.`, /memo/],
  ['a huge integer', `L${'9'.repeat(2000)}\n.`, /too long/],
])('refuses %s', (_, pickle, message) => expect(() => read(pickle)).toThrow(message));

test('reads back the dicts that it writes', async () => {
  const text = fc.string({ unit: 'grapheme' });
  await fc.assert(
    fc.property(fc.array(fc.tuple(text, text)), (pairs) => {
      expect(unpickle(pickleDict(pairs))).toEqual(new Map(pairs));
    }),
    { seed: 1 },
  );
});

test('any run of opcodes gives a value or a clear error', async () => {
  const opcode = fc.constantFrom(...'(((}]N)tldsuaeb012Ro.qhKUc\n\x00\x01\x81\x85\x86\x8a\x93\x94');
  await fc.assert(
    fc.property(fc.array(opcode, { maxLength: 30 }), (opcodes) => {
      try {
        return read(`(N}${opcodes.join('')}.`) !== undefined;
      } catch (error) {
        return error instanceof CachescopeError;
      }
    }),
    { seed: 1, numRuns: 3000 },
  );
});
