import { cpus } from 'node:os';
import { reportFigures } from './measure.ts';

const PARTS = {
  client: async () => (await import('./client.ts')).benchClient(),
  proxy: async () => (await import('./proxy.ts')).benchProxy(),
  https: async () => (await import('./https.ts')).benchHttps(),
  window: async () => (await import('./window.ts')).benchWindow(),
  indexing: async () => reportFigures((await import('./indexing.ts')).benchIndexing()),
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
if (unknown)
  throw new Error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(PARTS).join(', ')}.`);

console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const name of names) await PARTS[name]();
