import { execFile } from 'node:child_process';
import { chmodSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { promisify } from 'node:util';
import { freePort, startDaemon } from '../support/daemon.ts';
import { CLI, median, peakMegabytes, report, whole, withRig } from './measure.ts';

const download = (url: string) =>
  new Promise((resolve) => get(url, (response) => resolve(finished(response.resume()).then(() => response))));

async function load(url: string, seconds: number) {
  const { stdout } = await promisify(execFile)('wrk', ['-t1', '-c32', `-d${seconds}s`, `${url}/hot`]);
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

export const benchProxy = () =>
  withRig(async ({ origin, folder, start }) => {
    const serve = () => start(CLI, 'serve', '--shared', '--origin', origin, '--port', '0');
    const [ours, squid] = [await serve(), await startSquid(origin, folder)];
    const rates = [[], [], []];
    try {
      for (const { url } of [ours, squid]) await download(`${url}/hot`).then(() => load(url, 1));
      if ((await download(`${squid.url}/hot`)).headers.age === undefined)
        throw new Error('Squid is not answering from its cache.');
      for (let round = 0; round < 3; round++) {
        for (const [index, url] of [ours.url, squid.url, origin].entries())
          rates[index].push((await load(url, 2)).rate);
      }
    } finally {
      await squid.stop();
    }
    const [rate, squidRate, bareRate] = rates.map(median);
    const figures = `${whole(rate)} a second; Squid ${whole(squidRate)} (${(rate / squidRate).toFixed(2)}x), a bare Node server ${whole(bareRate)}`;
    report('Proxy hits', figures, '1.25x Squid', rate >= 1.25 * squidRate);

    const sizes = [];
    for (let served = 0; served < 1e6; served += (await load(ours.url, 5)).count)
      sizes.push(peakMegabytes(ours.pid, 'VmRSS'));
    const [before, after] = [sizes[0], peakMegabytes(ours.pid, 'VmRSS')];
    report(
      'Memory over 1,000,000 hits',
      `${whole(before)} MB before, ${whole(after)} MB after`,
      'flat, within a fifth',
      after < before * 1.2,
    );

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
