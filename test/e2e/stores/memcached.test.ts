import { userInfo } from 'node:os';
import memjs from 'memjs';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { storeContract } from '../../main/store/contract.ts';
import { clientAndOrigin } from '../../support/client.ts';
import { freePort, startDaemon } from '../../support/daemon.ts';

async function startMemcached() {
  const port = await freePort();
  return startDaemon('memcached', ['-l', '127.0.0.1', '-p', `${port}`, '-u', userInfo().username], { port });
}

function connect({ port }) {
  const client = memjs.Client.create(`127.0.0.1:${port}`, { timeout: 5, logger: { log() {} } });
  onTestFinished(() => client.close());
  return client;
}

let memcached: Awaited<ReturnType<typeof startMemcached>>;
beforeAll(async () => {
  memcached = await startMemcached();
});
afterAll(() => memcached?.stop());

storeContract(() => connect(memcached));

test('requests are still answered after memcached is flushed, and after it stops', async () => {
  const server = await startMemcached();
  onTestFinished(server.stop);
  const cache = connect(server);
  const reply = { headers: { 'Cache-Control': 'max-age=60' }, body: 'hello' };
  const { get } = await clientAndOrigin({ '/': reply }, { cache });
  await get('/');
  await cache.flush();
  expect([(await get('/')).cache, (await get('/')).cache]).toEqual(['miss', 'hit']);
  await server.stop();
  const response = await get('/');
  expect([response.text(), response.storage.code]).toEqual(['hello', 'store-failed']);
});
