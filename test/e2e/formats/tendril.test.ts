import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tendril } from '../../../main/sources/formats/tendril/format.ts';
import { unpickle } from '../../../main/sources/pickle/unpickle.ts';
import { bytesOf, fieldsOf } from '../../../main/sources/pickle/values.ts';
import { scratchFolder } from '../../support/scratch.ts';

const python = (code, ...args) =>
  execFileSync('/usr/bin/python3', ['-c', `import json, pickle, sys\n${code}`, ...args]);

test('Python reads a redirects.p from which one redirect was deleted', async () => {
  const file = join(scratchFolder(), 'redirects.p');
  const kept = Object.fromEntries(
    Array.from({ length: 1500 }, (_, index) => [`http://a.example/é😀${index}`, 'http://b.example/']),
  );
  const all = JSON.stringify({ 'http://gone.example/': 'http://b.example/', ...kept });
  python('pickle.dump(json.loads(sys.argv[2]), open(sys.argv[1], "wb"), 2)', file, all);
  const cache = tendril.open(file);
  for await (const record of cache.records())
    if (record.url === 'http://gone.example/') await cache.remove([record]);
  expect(JSON.parse(python('print(json.dumps(pickle.load(open(sys.argv[1], "rb"))))', file))).toEqual(kept);
});

test.each([0, 1, 2, 3, 4, 5])('reads what Python pickles in protocol %i', (protocol) => {
  const value = `{'plain': [None, True, -1, 70000, -2**70, 1.5, 'é\\n\\\\😀', (1, 2), {'a': ()}], 'bytes': bytes(range(256)) * 300, 'set': {1}}`;
  const fields = fieldsOf(unpickle(python(`sys.stdout.buffer.write(pickle.dumps(${value}, ${protocol}))`)));
  expect(fields.get('plain')).toEqual([
    null,
    true,
    -1,
    70000,
    -(2n ** 70n),
    1.5,
    'é\n\\😀',
    [1, 2],
    new Map([['a', []]]),
  ]);
  expect(
    bytesOf(fields.get('bytes')).equals(Buffer.from(Array.from({ length: 76_800 }, (_, index) => index))),
  ).toBe(true);
});
