import { METHODS } from 'node:http';
import type { Socket } from 'node:net';

export type Protocol = 'tls' | 'http' | 'other';

/** How long the rest of a line may take, where its start could be a request's. */
const REST_OF_LINE_MS = 1000;
const MAX_LINE_BYTES = 64 * 1024;

/** What a client that begins with these bytes speaks, or `undefined` if they do not tell yet. */
export function protocolOf(start: Buffer): Protocol | undefined {
  // A record of the handshake (RFC 8446 §5.1).
  if (start[0] === 22) return start.length < 2 ? undefined : start[1] === 3 ? 'tls' : 'other';
  const text = start.toString('latin1', 0, MAX_LINE_BYTES);
  if (!METHODS.some((method) => `${method} `.startsWith(text.slice(0, method.length + 1)))) return 'other';
  if (text.includes('\n')) return /^\S+ \S+ HTTP\/1\.[01]\r?\n/.test(text) ? 'http' : 'other';
  return start.length < MAX_LINE_BYTES ? undefined : 'other';
}

/** What the other side speaks, or `undefined` if it leaves without a word. Its bytes stay unread. */
export function sniff(socket: Socket, signal?: AbortSignal): Promise<Protocol | undefined> {
  return new Promise((resolve) => {
    let start = Buffer.alloc(0);
    let timer: NodeJS.Timeout | undefined;
    const settle = (protocol: Protocol | undefined): void => {
      clearTimeout(timer);
      socket.off('readable', read).off('end', giveUp).off('close', giveUp);
      signal?.removeEventListener('abort', giveUp);
      if (start.length > 0 && !socket.readableEnded) socket.unshift(start);
      resolve(protocol);
    };
    const giveUp = (): void => settle(undefined);
    const read = (): void => {
      const chunk: Buffer | null = socket.read();
      if (chunk === null) return;
      start = Buffer.concat([start, chunk]);
      const protocol = protocolOf(start);
      if (protocol !== undefined) settle(protocol);
      else timer ??= setTimeout(settle, REST_OF_LINE_MS, 'other');
    };
    if (socket.destroyed || socket.readableEnded) return resolve(undefined);
    signal?.addEventListener('abort', giveUp);
    socket.on('readable', read).on('end', giveUp).on('close', giveUp);
  });
}
