import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { getSoapClient } from '../../../main/www/soap/client.ts';
import { testClient } from '../../support/client.ts';
import { freePort, startDaemon } from '../../support/daemon.ts';
import { startHttpProxy } from '../../support/proxies.ts';
import { scratchFile } from '../../support/scratch.ts';

let spyne: Awaited<ReturnType<typeof startDaemon>>;
beforeAll(async () => {
  const port = await freePort();
  // Debian's own Python, since another on the PATH would not have Debian's packages.
  spyne = await startDaemon('/usr/bin/python3', [join(import.meta.dirname, 'service.py'), String(port)], {
    port,
  });
});
afterAll(() => spyne?.stop());

function connect(version: string, options = {}, http = testClient({ cache: scratchFile() })) {
  const soapOptions = { forceSoap12Headers: version === '12' };
  return getSoapClient(`http://127.0.0.1:${spyne.port}/${version}?wsdl`, { http, soapOptions, ...options });
}

const getPart = async (client, name) => (await client.GetPartAsync({ name }))[0].GetPartResult;

it.each(['11', '12'])('SOAP %s: a reply is kept for its own message, and a fault never', async (version) => {
  const client = await connect(version);
  const first = await getPart(client, '10 µF ±5%');
  expect(first.name).toBe('10 µF ±5%');
  expect(await getPart(client, 'diode')).toEqual({ name: 'diode', serial: first.serial + 1 });
  expect(await getPart(client, '10 µF ±5%')).toEqual(first);
  for (const later of [2, 3])
    await expect(getPart(client, 'unobtainium')).rejects.toThrow(
      `No such part, reply ${first.serial + later}`,
    );
});

it('asks each time without cacheRequests', async () => {
  const client = await connect('11', { cacheRequests: false });
  const { serial } = await getPart(client, 'diode');
  expect((await getPart(client, 'diode')).serial).toBe(serial + 1);
});

it('goes through a proxy, and a second run needs no request', async () => {
  const proxy = await startHttpProxy({ user: 'ada', password: 'pw' });
  onTestFinished(proxy.close);
  const options = { cache: scratchFile(), proxy: `http://ada:pw@127.0.0.1:${proxy.port}` };
  const run = async () => getPart(await connect('11', {}, testClient(options)), 'diode');
  expect(await run()).toEqual(await run());
  const carried = proxy.requests.filter(({ headers }) => headers['proxy-authorization']);
  expect(carried.map(({ method }) => method)).toEqual(['GET', 'POST']);
});
