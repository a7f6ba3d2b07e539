import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { httpRelay } from '../../../renderer/inspector/http-relay.ts';
import { startOrigin } from '../../support/origin.ts';

async function relayTo(route) {
  const server = await startOrigin({ '/api/list': route });
  onTestFinished(server.close);
  return httpRelay(new URL(server.url('/api/')), 'token');
}

test('replies are read however the network cuts them up', async () => {
  const relay = await relayTo(async (_request, response) => {
    for (const byte of Buffer.from('{"type":"progress","report":1}\n{"type":"result","output":"é€"}\n')) {
      response.write(Buffer.of(byte));
      await setImmediate();
    }
    response.end();
  });
  const reports = [];
  expect(await relay('list', {}, { onProgress: (report) => reports.push(report) })).toBe('é€');
  expect(reports).toEqual([1]);
});

test.each([
  [
    { body: '{"type":"failure","failure":{"code":"NOT_FOUND","message":"No such entry."}}\n' },
    'No such entry.',
  ],
  [{ status: 401 }, 'no valid token'],
  [{ body: '{"type":"progress","report":1}\n' }, 'not answering'],
])('%o fails with its cause', async (reply, message) => {
  await expect((await relayTo(reply))('list', {})).rejects.toThrow(message);
});

test('aborting cancels the call', async () => {
  const controller = new AbortController();
  const relay = await relayTo(() => controller.abort());
  await expect(relay('list', {}, { signal: controller.signal })).rejects.toMatchObject({ code: 'CANCELLED' });
});
