import type { Socket } from 'node:net';

/**
 * Reads one message, and leaves what follows it in the socket. `lengthOf` is given the bytes so
 * far, and returns the message's length once it knows it, or throws if they can be no such message.
 */
export async function readMessage(
  socket: Socket,
  lengthOf: (start: Buffer) => number | undefined,
): Promise<Buffer> {
  let held = Buffer.alloc(0);
  for (;;) {
    held = Buffer.concat([held, await nextChunk(socket)]);
    const length = lengthOf(held) ?? Infinity;
    if (held.length < length) continue;
    if (held.length > length) socket.unshift(held.subarray(length));
    return held.subarray(0, length);
  }
}

async function nextChunk(socket: Socket): Promise<Buffer> {
  for (;;) {
    const chunk: Buffer | null = socket.read();
    if (chunk !== null) return chunk;
    if (socket.destroyed || socket.readableEnded)
      throw socket.errored ?? new Error('it closed the connection');
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        socket.off('readable', wake).off('end', wake).off('close', wake);
        resolve();
      };
      socket.on('readable', wake).on('end', wake).on('close', wake);
    });
  }
}
