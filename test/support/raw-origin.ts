import { once } from 'node:events';
import { createServer } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

/** A TCP server that calls `answer` with each request's head, and stops when the test ends. */
export async function rawOrigin(answer: (socket, head: string) => unknown) {
  const heads: string[] = [];
  const sockets = [];
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket.on('error', () => {}));
    socket.on('data', (data) => {
      const head = data.toString('latin1');
      if (!/^[A-Z]+ \S+ HTTP\/1/.test(head)) return;
      heads.push(head);
      answer(socket, head);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  const { port } = server.address();
  return { port, heads, sockets, url: (path = '/') => `http://127.0.0.1:${port}${path}` };
}

/** Sends `text` in pieces that arrive apart, and closes. */
export async function drip(socket, text: string, pieceBytes = 1) {
  for (let at = 0; at < text.length; at += pieceBytes) {
    socket.write(text.slice(at, at + pieceBytes), 'latin1');
    await setImmediate();
  }
  socket.end();
}
