import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Inspector } from '../../../main/inspector/inspector.ts';
import { Http } from '../../../main/settings/http.ts';
import { maskCommand } from '../../../shared/shell.ts';
import { startOrigin } from '../../support/origin.ts';
import { scratchFolder } from '../../support/scratch.ts';

/** The log's last row after these requests, by a library client. Each body is new, unless its path is /same. */
async function afterRequests(...requests) {
  let count = 0;
  const headers = { 'Cache-Control': 'max-age=600', Vary: 'X-Theme', 'Set-Cookie': 'a=hunter2' };
  const origin = await startOrigin({
    '/same': { headers, body: 'same' },
    '*': () => ({ headers, body: `body ${count++}` }),
  });
  onTestFinished(() => origin.close());
  const home = scratchFolder();
  const cache = join(home, 'cache.db');
  const http = new Http({ cache });
  for (const request of requests) {
    const [path, options] = [request].flat();
    await http.request(origin.url(path), options);
  }
  await http.close();
  const inspector = new Inspector({ home, version: '1' });
  onTestFinished(() => inspector.close());
  const {
    rows: [row],
  } = await inspector.call('traffic', { cache, afterId: 0, limit: 10 });
  return { row, call: inspector.call, cache, origin };
}

const now = Date.now();
const kept = (headers) => ['/', { aggressive: true, headers }];
const post = (body) => ['/', { method: 'POST', body, cachePost: true }];

test.each([
  ['a timestamp', ['/?page=1&_=1', '/?page=2&_=2', '/?page=1&_=3'], [['parameter', '_']]],
  ['a timestamp under any name', [`/?v=${now}`, `/?v=${now + 1}`], [['parameter', 'v']]],
  [
    'a signature with its time',
    ['/?expires=1&sig=a', '/?expires=2&sig=b'],
    [['parameter', 'expires', 'sig']],
  ],
  ['a parameter that was not there', ['/', '/?utm_source=x'], [['parameter', 'utm_source']]],
  ['any parameter, if the body is the same', ['/same?foo=1', '/same?foo=2'], [['parameter', 'foo']]],
  ['a token in the query', ['/same?api_key=1', '/same?api_key=2'], [['credential', 'api_key']]],
  ['the order', ['/?a=1&b=2', '/?b=2&a=1'], [['order', 'b', 'a']]],
  ['a cookie', [kept({ Cookie: 'a=1; b=1' }), kept({ Cookie: 'a=1; b=2' })], [['cookie', 'b']]],
  [
    'a credential',
    [kept({ Authorization: 'Bearer 1' }), kept({ Authorization: 'Bearer 2' })],
    [['credential', 'authorization']],
  ],
  ['a Vary header', [kept({ 'X-Theme': 'dark' }), kept({ 'X-Theme': 'light' })], [['vary', 'x-theme']]],
  [
    'a field of JSON',
    [post('{"q":1,"meta":{"at":1}}'), post('{"q":1,"meta":{"at":2}}')],
    [['body', 'meta.at']],
  ],
  ['a field of a form', [post('q=1&nonce=1'), post('q=1&nonce=2')], [['body', 'nonce']]],
  ['a copy that only aggressive requests use', [kept({}), '/'], [['kept']]],
  ['nothing for the next page', ['/same?page=1', '/same?page=2'], []],
  ['nothing for a parameter that changes the body', ['/?colour=red', '/?colour=blue'], []],
])('it finds %s', async (_, requests, expected) => {
  const { row } = await afterRequests(...requests);
  expect(row.twin.differences.map(({ kind, names }) => [kind, ...names])).toEqual(expected);
});

test('another path is no twin, and nor is what came later', async () => {
  const { row, call, cache } = await afterRequests('/a?_=1', '/a?_=2', '/ab?_=3');
  const { rows } = await call('traffic', { cache, afterId: 0, limit: 10 });
  expect([row.twin, rows[2].twin]).toEqual([undefined, undefined]);
});

test('the log has the headers, masked, and knows that no rule reaches the client', async () => {
  const { row, call, cache } = await afterRequests(['/', { headers: { Authorization: 'Bearer hunter2' } }]);
  const headers = await call('trafficHeaders', { cache, id: row.id });
  expect(headers.request).toContainEqual(['Authorization', 'Bearer ••••••']);
  expect(JSON.stringify([row, headers])).not.toContain('hunter2');
  expect(row.ignoresRules).toBe(true);
});

test('ignoring changes the rule in force for that host alone, and a later rule keeps it', async () => {
  const { call } = await afterRequests('/');
  const rules = async () => (await call('settings', {})).settings.find(({ name }) => name === 'RULES').value;
  await call('ignoreInRule', { url: 'https://a.example/x', ignoreParams: ['_'] });
  await call('ignoreInRule', { url: 'https://a.example/y', ignoreCookies: ['sid'] });
  await call('addRule', { pattern: '*.example', mode: 'aggressive', url: 'https://a.example/x' });
  await call('ignoreInRule', { url: 'https://b.example/', ignoreParams: ['t'] });
  const ignored = { ignoreParams: ['_'], ignoreCookies: ['sid'] };
  expect(await rules()).toEqual([
    { pattern: 'https://b.example/*', mode: 'aggressive', ...ignored, ignoreParams: ['_', 't'] },
    { pattern: '*.example', mode: 'aggressive', ...ignored },
    { pattern: 'https://a.example/*', mode: 'default', ...ignored },
  ]);
});

test.each([
  ['curl', '-u', 'ada:hunter2'],
  ['curl', '-H', 'Authorization: Bearer hunter2'],
  ['curl', 'https://ada:hunter2@a.example/?token=hunter2'],
  ['tool', '--api-key', 'hunter2', '--password=hunter2'],
  ['sh', '-c', 'API_TOKEN=hunter2 tool'],
])('a run’s command is shown without its secret: %s %s', (...words) => {
  expect(maskCommand(words)).toMatch(new RegExp(`^${words[0]} (?!.*hunter2).*••••••`));
});
