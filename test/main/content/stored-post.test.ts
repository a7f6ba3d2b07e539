import { expect, it } from 'vitest';
import { viewPost } from '../../../main/content/stored-post.ts';
import { curlCommand } from '../../../main/inspector/curl.ts';
import { envelope } from '../../support/soap.ts';

const view = (body: string | Buffer, type: string, reveal = false) =>
  viewPost(
    { requestBody: Buffer.from(body).toString('base64'), requestHeaders: [['Content-Type', type]] },
    reveal,
  );

it.each([
  ['text/xml', envelope('<Login><password>hunter2</password></Login>')],
  ['application/json', '{"user":"ada","password":"hunter2"}'],
  ['application/x-www-form-urlencoded', 'password=hunter2&user=ada'],
])('masks a password in %s until it is revealed', async (type, body) => {
  const masked = await view(body, type);
  expect(masked.hasSecrets).toBe(true);
  expect(JSON.stringify(masked)).not.toContain('hunter2');
  expect((await view(body, type, true)).curlData).toBe(body);
});

it('writes the body into a curl command only if it can be pasted unchanged', async () => {
  const curl = async (body) =>
    curlCommand('POST', 'http://a.example/', [], (await view(body, 'text/plain')).curlData);
  expect(await curl("@it's")).toBe(`curl -X POST http://a.example/ --data-raw '@it'\\''s'`);
  for (const body of ['a\x1b[2J', Buffer.of(0, 1), Buffer.from('CAFÉ', 'latin1')])
    expect(await curl(body)).toMatch(/--data-binary @request-body$/);
});
