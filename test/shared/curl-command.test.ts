import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { curlCommand } from '../../main/inspector/curl.ts';
import { readCurlCommand } from '../../shared/curl-command.ts';
import { cmdQuote } from '../../shared/shell.ts';

const EXPECTED = {
  method: 'POST',
  url: 'https://a.example/?a=1&b=%20',
  headers: [
    ['accept', '*/*'],
    ['Cookie', 'a="1"; b=2'],
    ['Content-Type', 'application/x-www-form-urlencoded'],
  ],
  body: '{"it\'s":\n"é"}',
};

test.each([
  [
    'Chrome for bash',
    `curl 'https://a.example/?a=1&b=%20' \\\n  -H 'accept: */*' \\\n  -b 'a="1"; b=2' \\\n  --data-raw $'{"it\\'s":\\n"\\u00e9"}'`,
  ],
  [
    'Chrome for cmd',
    `curl ^"https://a.example/?a=1^&b=^%^20^" ^\r\n  -H ^"accept: */*^" ^\r\n  -b ^"a=^\\^"1^\\^"; b=2^" ^\r\n  --data-raw ^"^{^\\^"it's^\\^":^\r\n\r\n^\\^"é^\\^"^}^"`,
  ],
  [
    'a manual',
    `$ curl -sSL -XPOST "https://a.example/?a=1&b=%20" -H"accept: */*" --cookie a=\\"1\\"\\;\\ b=2 -d "{\\"it's\\":\n\\"é\\"}" | jq .`,
  ],
])('a command from %s', (_, command) => {
  expect(readCurlCommand(command)).toMatchObject({ ...EXPECTED, ignored: [] });
});

test('options are followed or named, and mistakes are refused', () => {
  expect(readCurlCommand('curl -Gk -u a:b --data-urlencode "q=a b" -o out.txt a.example')).toMatchObject({
    method: 'GET',
    url: 'a.example?q=a%20b',
    user: 'a:b',
    isInsecure: true,
    ignored: ['-o'],
  });
  expect(() => readCurlCommand("curl 'a.example")).toThrow('not closed');
  expect(() => readCurlCommand('curl -d @body.json a.example')).toThrow('in the file body.json');
  expect(() => readCurlCommand('curl -v')).toThrow('no URL');
});

const text = fc.string({ minLength: 1, unit: fc.constantFrom(...'a "\'\\^%&|<>!$`()é') });

test.each(['posix', 'cmd'])('what is copied for %s reads back the same', (shell) => {
  fc.assert(
    fc.property(text, (body) => {
      const request = readCurlCommand(
        curlCommand('PUT', 'https://a.example/?a=1&b=2', [['X-A', 'b c']], body, shell),
      );
      expect(request).toMatchObject({ method: 'PUT', url: 'https://a.example/?a=1&b=2', body });
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('cmd finds nothing to act on in a quoted word', () => {
  fc.assert(
    fc.property(text, (word) => {
      expect(cmdQuote(word).replace(/\^./g, '')).not.toMatch(/[&|<>()"%!^]/);
      expect(cmdQuote(word)).not.toMatch(/%[^^]/);
    }),
    { seed: 1 },
  );
});
