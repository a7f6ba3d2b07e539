import { parentPort, workerData } from 'node:worker_threads';
import { Inspector } from '../../main/inspector/inspector.ts';
import { CallServer } from '../../shared/contract/channel.ts';
import { keyringBehind } from './keyring-channel.ts';

const { keyringPort, ...options } = workerData;
const inspector = new Inspector({ ...options, keyring: keyringPort && keyringBehind(keyringPort) });
const server = new CallServer(inspector.relay, (reply) => parentPort?.postMessage(reply));

parentPort?.on('message', async (message: unknown) => {
  if (message !== 'close') return server.receive(message);
  server.cancelAll();
  await inspector.close();
  process.exit();
});
