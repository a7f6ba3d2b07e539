import { once } from 'node:events';
import { createServer } from 'node:net';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFile } from '../support/scratch.ts';
import { run, sql } from './support.ts';

const MAX_PEAK_BYTES = 300e6;
const OK = 'HTTP/1.1 200 OK\r\nCache-Control: max-age=60\r\n';

function drip(socket, start, piece) {
  socket.write(start);
  const timer = setInterval(() => socket.write(piece), 20);
  socket.once('close', () => clearInterval(timer));
}

function flood(socket, start, piece) {
  const block = piece.repeat(1000);
  const pour = () => {
    while (!socket.destroyed && socket.write(block));
  };
  socket.on('drain', pour).write(start);
  pour();
}

/** 4 GB of zeros in 4 MB. */
function bomb(socket) {
  const body = Buffer.concat(Array(400).fill(gzipSync(Buffer.alloc(1e7))));
  socket.write(
    `HTTP/1.1 200 OK\r\nCache-Control: no-store\r\nContent-Encoding: gzip\r\nContent-Length: ${body.length}\r\n\r\n`,
  );
  socket.end(body);
}

const BEHAVIOURS = {
  'never answers': ['TIMEOUT', () => {}],
  'stalls in the body': ['TIMEOUT', (socket) => socket.write(`${OK}Content-Length: 9\r\n\r\nabc`)],
  'drips its headers': ['TIMEOUT', (socket) => drip(socket, `${OK}X-Slow: `, 'a')],
  'drips its body': ['TIMEOUT', (socket) => drip(socket, `${OK}Content-Length: 999999\r\n\r\n`, 'a')],
  'resets at once': ['CONNECTION_FAILED', (socket) => socket.resetAndDestroy()],
  'resets in the body': [
    'CONNECTION_FAILED',
    (socket) =>
      socket.write(`${OK}Content-Length: 9\r\n\r\nabc`, () => setTimeout(() => socket.resetAndDestroy(), 50)),
  ],
  'sends less than its length': [
    'CONNECTION_FAILED',
    (socket) => socket.end(`${OK}Content-Length: 9\r\n\r\nabc`),
  ],
  'gives two lengths': [
    'CONNECTION_FAILED',
    (socket) => socket.end(`${OK}Content-Length: 3\r\nContent-Length: 9\r\n\r\nabc`),
  ],
  'sends endless headers': ['CONNECTION_FAILED', (socket) => flood(socket, OK, 'X-More: a\r\n')],
  'sends one endless header': ['CONNECTION_FAILED', (socket) => flood(socket, `${OK}X-Long: `, 'aaaa')],
  'sends endless 1xx': [
    'CONNECTION_FAILED',
    (socket) => flood(socket, '', 'HTTP/1.1 103 Early Hints\r\n\r\n'),
  ],
  'sends an endless body': ['BODY_TOO_LARGE', (socket) => flood(socket, `${OK}\r\n`, 'a'.repeat(1000))],
  'sends a compression bomb': ['BODY_TOO_LARGE', bomb],
};

test('a hostile origin gets a typed error, leaves no entry, and takes little memory', async () => {
  const server = createServer((socket) => {
    socket.on('error', () => {});
    socket.once('data', (request) =>
      BEHAVIOURS[decodeURIComponent(String(request).split(' ')[1].slice(1))][1](socket),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());

  const names = Object.keys(BEHAVIOURS);
  const cache = scratchFile();
  const { outcomes, peakBytes } = await run('client', {
    options: { cache, timeoutMs: 1500, deadlineMs: 4000, retries: 1, maxDecodedBytes: 10e6 },
    urls: names.map((name) => `http://127.0.0.1:${server.address().port}/${name}`),
    inParallel: true,
  });
  expect(names.map((name, nth) => [name, outcomes[nth].code])).toEqual(
    names.map((name) => [name, BEHAVIOURS[name][0]]),
  );
  expect(peakBytes).toBeLessThan(MAX_PEAK_BYTES);
  expect(sql(cache, 'SELECT count(*) FROM entries')).toBe(0);
});
