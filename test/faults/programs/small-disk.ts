// Runs one story on a small file system that is mounted at `folder`, and prints what happened.

import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { builtFile } from '../../../app/installation.ts';
import { Http } from '../../../app/library/index.ts';
import { startOrigin } from '../../support/origin.ts';

const [folder, story, command] = process.argv.slice(2);
const cache = join(folder, 'cache.db');
const body = randomBytes(50_000);
const origin = await startOrigin({ '*': { headers: { 'Cache-Control': 'max-age=600' }, body } });
const freeBytes = () => fs.statfsSync(folder).bavail * fs.statfsSync(folder).bsize;
const cli = (...args: string[]) =>
  promisify(execFile)(process.execPath, [builtFile('cli.js'), ...args, '--json'], {
    env: { ...process.env, CACHESCOPE_HOME: folder, TMPDIR: folder },
  }).then(({ stdout }) => JSON.parse(stdout));

function fillDisk() {
  try {
    fs.writeFileSync(join(folder, 'filler'), Buffer.alloc(freeBytes() + 1e6));
  } catch {}
}

let http = new Http({ cache });
const get = async (path: string) => {
  const response = await http.request(origin.url(path));
  if (!response.body.equals(body)) throw new Error(`${path} has a wrong body`);
  return response.storage?.code ?? response.cache;
};
for (let page = 0; page < (story === 'by the cache' ? 300 : 60); page++)
  await get(`/${page < 10 ? 'keep' : 'drop'}/${page}`);
if (story === 'before it is opened') await http.close();
if (story !== 'by the cache') fillDisk();
if (story === 'before it is opened') http = new Http({ cache });
const whileFull = [
  await get('/keep/0'),
  await get('/new'),
  (await cli('fetch', origin.url('/keep/1'))).cache,
];
if (story === 'while it is open') await http.close();

const { count } = await cli(...command.split(' '));
if (story === 'while it is open') http = new Http({ cache });
const afterwards = [await get('/keep/0'), await get('/new'), await get('/new')];
await http.close();
console.log(
  JSON.stringify({
    whileFull,
    hasDeleted: count > 0,
    afterwards,
    isHealthy: (await cli('doctor')).isHealthy,
  }),
);
await origin.close();
