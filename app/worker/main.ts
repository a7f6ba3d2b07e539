import { parentPort, workerData } from 'node:worker_threads';
import { Inspector } from '../../main/inspector/inspector.ts';
import { CallServer } from '../../shared/contract/channel.ts';

const inspector = new Inspector(workerData);
const server = new CallServer(inspector.relay, (reply) => parentPort?.postMessage(reply));

parentPort?.on('message', async (message: unknown) => {
  if (message !== 'close') return server.receive(message);
  server.cancelAll();
  await inspector.close();
  process.exit();
});
