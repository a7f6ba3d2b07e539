import { execFile } from 'node:child_process';
import { chmodSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { promisify } from 'node:util';
import { freePort, startDaemon } from '../support/daemon.ts';
import { startNginx } from '../support/nginx.ts';
import { CLI, median, peakMegabytes, report, whole, withRig } from './measure.ts';

/** As many as urls.lua asks for in turn. */
const URLS = 2000;

const download = (url: string) =>
  new Promise((resolve) => get(url, (response) => resolve(finished(response.resume()).then(() => response))));

async function load(url: string, seconds: number) {
  const { stdout } = await promisify(execFile)('wrk', [
    '-t1',
    '-c32',
    `-d${seconds}s`,
    '-s',
    join(import.meta.dirname, 'urls.lua'),
    url,
  ]);
  if (stdout.includes('Non-2xx')) throw new Error(`${url} answered with errors:\n${stdout}`);
  return {
    rate: Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)[1]),
    count: Number(/(\d+) requests in/.exec(stdout)[1]),
  };
}

/** As a reverse proxy with a memory cache, and with no access log. */
async function startSquid(origin: string, folder: string) {
  const port = await freePort();
  const config = join(folder, 'squid.conf');
  const lines = [
    `http_port 127.0.0.1:${port} accel no-vhost defaultsite=origin.example`,
    `cache_peer 127.0.0.1 parent ${new URL(origin).port} 0 no-query no-digest no-netdb-exchange originserver`,
    ...[
      'never_direct allow all',
      'http_access allow all',
      'dns_nameservers 127.0.0.1',
      'pinger_enable off',
      'visible_hostname bench.example',
    ],
    ...[
      'access_log none',
      'cache_log /dev/null',
      'pid_filename none',
      'netdb_filename none',
      'shutdown_lifetime 0 seconds',
    ],
  ];
  writeFileSync(config, lines.join('\n'));
  chmodSync(folder, 0o755);
  return {
    url: `http://127.0.0.1:${port}`,
    ...(await startDaemon('squid', ['-N', '-n', `bench${port}`, '-f', config], { port })),
  };
}

function startCachingNginx(origin: string, folder: string) {
  return startNginx({
    folder,
    http: `proxy_cache_path ${folder}/nginx-cache keys_zone=pages:10m; sendfile on;`,
    server: `location / { proxy_pass ${origin}; proxy_cache pages; add_header X-Cache $upstream_cache_status; }`,
  });
}

export const benchProxy = () =>
  withRig(async ({ origin, folder, start }) => {
    const serve = () => start(CLI, 'serve', '--shared', '--origin', origin, '--port', '0');
    const [ours, squid, nginx] = [
      await serve(),
      await startSquid(origin, folder),
      await startCachingNginx(origin, folder),
    ];
    const urls = [ours.url, squid.url, `http://127.0.0.1:${nginx.port}`, origin];
    const rates = urls.map(() => []);
    try {
      for (const url of urls) {
        for (let nth = 0; nth < URLS; nth++) await download(`${url}/${nth}`);
        await load(url, 2);
      }
      if ((await download(`${squid.url}/0`)).headers.age === undefined)
        throw new Error('Squid is not answering from its cache.');
      if ((await download(`${urls[2]}/0`)).headers['x-cache'] !== 'HIT')
        throw new Error('nginx is not answering from its cache.');
      for (let round = 0; round < 5; round++) {
        for (const [index, url] of urls.entries()) rates[index].push((await load(url, 2)).rate);
      }
    } finally {
      await Promise.all([squid.stop(), nginx.stop()]);
    }
    const [rate, ...peers] = rates.map(median);
    const others = ['Squid', 'nginx', 'a bare Node server'].map(
      (name, index) => `${name} ${whole(peers[index])} (${(rate / peers[index]).toFixed(2)}x)`,
    );
    report(
      'Proxy hits over 2,000 URLs',
      `${whole(rate)} a second; ${others.join(', ')}`,
      '1.5x Squid',
      rate >= 1.5 * peers[0],
    );

    for (let served = 0; served < 1e6; ) served += (await load(ours.url, 5)).count;
    const afterHits = peakMegabytes(ours.pid);
    report('Memory over 1,000,000 hits', `peak ${whole(afterHits)} MB`, 'under 250 MB', afterHits < 250);

    const fresh = await serve();
    const results = [];
    for (const _ of ['miss', 'hit'])
      results.push((await download(`${fresh.url}/gigabyte`)).headers['cache-status']);
    const peak = peakMegabytes(fresh.pid);
    report(
      'A 1 GB download through the proxy, twice',
      `peak ${whole(peak)} MB (${results.join(' | ')})`,
      'under 250 MB',
      peak < 250,
    );
  });
