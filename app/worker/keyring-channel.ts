import type { MessagePort } from 'node:worker_threads';
import type { SystemKeyring } from '../../main/settings/passwords.ts';
import { CallClient, CallServer } from '../../shared/contract/channel.ts';

// Only Electron's main thread can reach the keyring, so the worker asks it over a port of their own.

export function serveKeyring(keyring: SystemKeyring, port: MessagePort): void {
  const server = new CallServer(
    (name, text) =>
      name === 'seal' || name === 'unseal' ? keyring[name](String(text)) : keyring.isAvailable(),
    (reply) => port.postMessage(reply),
  );
  port.on('message', (message) => void server.receive(message));
}

export function keyringBehind(port: MessagePort): SystemKeyring {
  const client = new CallClient((message) => port.postMessage(message));
  port.on('message', (reply) => client.receive(reply));
  return {
    isAvailable: async () => (await client.call('isAvailable', null)) === true,
    seal: async (password) => String(await client.call('seal', password)),
    unseal: async (sealed) => String(await client.call('unseal', sealed)),
  };
}
