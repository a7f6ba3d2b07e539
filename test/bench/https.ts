import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { connect as connectTls } from 'node:tls';
import { createAuthority } from '../support/certificates.ts';
import { startOrigin } from '../support/origin.ts';
import { CLI, median, report, whole, withRig } from './measure.ts';

const URLS = 2000;
const BODY = Buffer.alloc(16 * 1024, 'x');

/** wrk cannot open a tunnel, so this asks for the URLs in turn on each socket. A body's last byte is a mark. */
async function hitsPerSecond(sockets, prefix: string, host: string, seconds: number) {
  let count = 0;
  let sent = 0;
  const endMs = performance.now() + seconds * 1000;
  await Promise.all(
    sockets.map(
      (socket) =>
        new Promise((resolve) => {
          const ask = () => socket.write(`GET ${prefix}/${sent++ % URLS} HTTP/1.1\r\nHost: ${host}\r\n\r\n`);
          socket.on('data', (chunk) => {
            if (chunk.at(-1) !== 0) return;
            count++;
            if (performance.now() < endMs) ask();
            else resolve(socket.removeAllListeners('data'));
          });
          ask();
        }),
    ),
  );
  return count / seconds;
}

export const benchHttps = () =>
  withRig(async ({ folder, env, start }) => {
    const authority = await createAuthority();
    writeFileSync(join(folder, 'origin.pem'), authority.cert);
    writeFileSync(join(folder, 'settings.json'), JSON.stringify({ EXTRA_CA_CERTS: 'origin.pem' }));
    const routes = {
      '*': { headers: { 'Cache-Control': 'max-age=3600' }, body: BODY.fill(0, BODY.length - 1) },
    };
    const origins = [await startOrigin(routes), await startOrigin(routes, { tls: await authority.issue() })];
    const [plainHost, secureHost] = origins.map(({ port }) => `127.0.0.1:${port}`);
    const { port } = new URL((await start(CLI, 'serve', '--https', '--port', '0')).url);
    const ca = readFileSync(join(folder, 'ca/certificate.pem'));
    const dial = () => connect(Number(port), '127.0.0.1');
    async function dialSecurely() {
      const socket = dial();
      socket.write(`CONNECT ${secureHost} HTTP/1.1\r\nHost: ${secureHost}\r\n\r\n`);
      await once(socket, 'data');
      return connectTls({ socket, host: '127.0.0.1', ca });
    }
    const [plain, secure] = await Promise.all(
      [dial, dialSecurely].map((open) => Promise.all(Array.from({ length: 32 }, open))),
    );
    const rounds = [];
    for (let round = 0; round < 7; round++)
      rounds.push([
        await hitsPerSecond(plain, `http://${plainHost}`, plainHost, 2),
        await hitsPerSecond(secure, '', secureHost, 2),
      ]);
    for (const socket of [...plain, ...secure]) socket.destroy();
    await Promise.all(origins.map((origin) => origin.close()));
    if (origins.some(({ requests }) => requests.length !== URLS))
      throw new Error('Not every later request was a hit.');
    const [plainRate, secureRate] = [0, 1].map((side) => median(rounds.slice(2).map((round) => round[side])));
    report(
      'https hits',
      `${whole(secureRate)} a second; plain ${whole(plainRate)} (${(secureRate / plainRate).toFixed(2)}x)`,
      'half of plain',
      secureRate >= plainRate / 2,
    );

    const timed = (...args: string[]) => {
      const startMs = performance.now();
      execFileSync(process.execPath, args, { env, stdio: 'ignore' });
      return performance.now() - startMs;
    };
    const runs = Array.from({ length: 22 }, () => [timed(CLI, 'run', '--', 'true'), timed('-e', '0')]).slice(
      1,
    );
    const [runMs, bareMs] = [0, 1].map((column) => median(runs.map((run) => run[column])));
    report(
      'cachescope run -- true',
      `${whole(runMs)} ms; node -e 0 ${whole(bareMs)} ms (${(runMs / bareMs).toFixed(2)}x)`,
      'within 5x',
      runMs <= 5 * bareMs,
    );
  });
