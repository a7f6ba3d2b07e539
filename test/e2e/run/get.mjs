// Prints the text of a URL, as each client's own manual would get it.
import { text } from 'node:stream/consumers';

const [client, url] = process.argv.slice(2);
const CLIENTS = {
  fetch: async () => (await fetch(url)).text(),
  async 'node:https'() {
    const { get } = await import(`node:${new URL(url).protocol.slice(0, -1)}`);
    return text(await new Promise((resolve, reject) => get(url, resolve).on('error', reject)));
  },
  axios: async () => (await (await import('axios')).default.get(url)).data,
  got: async () => (await (await import('got')).default(url)).body,
  'node-fetch': async () => (await (await import('node-fetch')).default(url)).text(),
};
process.stdout.write(await CLIENTS[client]());
