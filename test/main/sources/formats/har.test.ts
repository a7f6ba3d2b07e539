import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { har } from '../../../../main/sources/formats/har/format.ts';
import { HarScanner } from '../../../../main/sources/formats/har/scanner.ts';
import { scratchFile } from '../../../support/scratch.ts';

// In UTF-16, one byte of each of the last three characters is a quote, a backslash or a brace.
const TEXT = 'é "}]\\ 案内 😀 ∢ 屜 絽';
const entry = (response = {}) => ({
  response: { status: 200, content: { text: TEXT }, ...response },
  request: { url: 'https://shop.example/a', method: 'GET' },
});
const harOf = (...entries) =>
  JSON.stringify(
    { other: { entries: [{}] }, log: { pages: [{ entries: [{}] }], entries, version: '1.2' } },
    null,
    2,
  );
const utf16 = (text) => Buffer.from(text, 'utf16le');

function opened(content, path = scratchFile('capture.txt')) {
  writeFileSync(path, content);
  const cache = har.open(path);
  return { path, cache, records: [...cache.records()], isRecognised: har.recognises(path, 'file') };
}

test.each([
  ['UTF-8', (json) => json],
  ['a byte-order mark and CRLF', (json) => `\ufeff${json.replaceAll('\n', '\r\n')}`],
  ['UTF-16LE', (json) => utf16(`\ufeff${json}`)],
  ['UTF-16BE', (json) => utf16(`\ufeff${json}`).swap16()],
  ['UTF-16 without a mark', utf16],
])('a file saved with %s is read', (_, save) => {
  const { cache, records, isRecognised } = opened(save(harOf(entry(), entry())));
  expect([isRecognised, ...records.map((record) => String(cache.body(record)))]).toEqual([true, TEXT, TEXT]);
});

test.each(['', '{"entries":[]}', '{"log":"entries","x":[]}', '[{"log":{"entries":[]}}]'])(
  '%j is no HAR',
  (json) => {
    expect(opened(json).isRecognised).toBe(false);
  },
);

test('a cut-off tail, a broken entry and a legacy code page are each one damaged row', () => {
  const problems = (content) => opened(content).records.map(({ problem }) => problem);
  const json = harOf(entry({ content: { text: 'é' } }), entry({ content: {} }));
  expect(problems(json.slice(0, -80))).toEqual([undefined, expect.stringContaining('ends in the middle')]);
  expect(problems(json.replace('200', '2x0'))).toEqual([expect.stringContaining('JSON'), undefined]);
  expect(problems(Buffer.from(json, 'latin1'))).toEqual([expect.stringContaining('as UTF-8'), undefined]);
});

test('what browsers write is understood', () => {
  const headers = [
    { name: ':status', value: '302' },
    { name: 'set-cookie', value: 'a=1\nb=2' },
  ];
  const { records } = opened(
    harOf(
      entry({ status: 0, content: { size: 0, mimeType: 'x-unknown' } }),
      entry({ status: 302, redirectURL: '/b', httpVersion: 'http/2.0', headers }),
      entry({ content: { text: 'AAEC', encoding: 'base64', mimeType: 'image/png' } }),
      entry({ content: { text: '', size: 90 } }),
    ),
  );
  expect(records).toMatchObject([
    { status: undefined, headers: [], bodyForm: 'absent' },
    {
      redirectsTo: 'https://shop.example/b',
      httpVersion: '2',
      headers: [
        ['set-cookie', 'a=1'],
        ['set-cookie', 'b=2'],
      ],
    },
    { bodyForm: 'decoded', size: 3, headers: [['content-type', 'image/png']] },
    { bodyForm: 'absent' },
  ]);
});

test('a body whose encoding is unknown or untrue is marked', () => {
  const { records } = opened(
    harOf(...['base64', 'hex'].map((encoding) => entry({ content: { text: '<p>', encoding } }))),
  );
  expect(records.map(({ problem }) => problem)).toEqual([
    expect.stringContaining('is not'),
    expect.stringContaining('hex'),
  ]);
});

test('a body beside the file is read only if it is named by a hash', () => {
  const names = [`${'a'.repeat(40)}.html`, 'notes.txt'];
  const { path, cache, records } = opened(harOf(...names.map((_file) => entry({ content: { _file } }))));
  for (const name of names) writeFileSync(join(dirname(path), name), 'beside');
  expect(records.map((record) => String(cache.body(record)))).toEqual(['beside', '']);
});

test('the scanner finds the same entries wherever the chunks are cut', async () => {
  const tricky = fc.string({ unit: fc.constantFrom(...'"\\{}[]é') });
  const entries = fc.array(fc.record({ text: tricky, more: fc.jsonValue() }), { maxLength: 4 });
  await fc.assert(
    fc.property(entries, fc.integer({ min: 1, max: 9 }), (list, step) => {
      const bytes = Buffer.from(JSON.stringify({ log: { entries: list } }));
      const scanner = new HarScanner();
      const spans = [];
      for (let at = 0; at < bytes.length; at += step)
        spans.push(...scanner.push(bytes.subarray(at, at + step)));
      expect(spans.map(({ start, end }) => bytes.toString('utf8', start, end))).toEqual(
        list.map((each) => JSON.stringify(each)),
      );
    }),
    { seed: 7 },
  );
});

test('after a flipped bit and a cut, each row is readable or marked', async () => {
  const path = scratchFile('mutated.har');
  await fc.assert(
    fc.property(fc.nat(), fc.nat(7), fc.nat(300), (at, bit, cut) => {
      const bytes = Buffer.from(harOf(entry(), entry(), entry()));
      bytes[at % bytes.length] ^= 1 << bit;
      const { cache, records } = opened(bytes.subarray(0, bytes.length - cut), path);
      for (const record of records) expect(record.problem ?? cache.body(record)).toBeDefined();
    }),
    { seed: 7, numRuns: 300 },
  );
});
