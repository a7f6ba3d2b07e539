import type { Socket } from 'node:net';
import tls from 'node:tls';
import { PROXY_TYPES, type ProxyInfo, type ProxyType } from '../../../shared/proxy/info.ts';
import { readMessage } from '../../client/transport/proxy/read-message.ts';
import { openTcp, type SocketContext, startTls } from '../../client/transport/sockets.ts';

/** Says something that only a server of one type answers, and that asks it to connect to nothing. */
const PROBES: Record<ProxyType, (socket: Socket, host: string, context: SocketContext) => Promise<boolean>> =
  {
    async https(socket, host, context) {
      await startTls(
        socket,
        host,
        { secureContext: tls.createSecureContext(), verify: false, protocols: ['http/1.1'] },
        context,
      );
      return true;
    },
    async http(socket) {
      return (
        (
          await ask(socket, 'OPTIONS * HTTP/1.1\r\nMax-Forwards: 0\r\nConnection: close\r\n\r\n', 5)
        ).toString() === 'HTTP/'
      );
    },
    async socks5(socket) {
      return (await ask(socket, Buffer.of(5, 2, 0, 2), 2))[0] === 5;
    },
    async socks4(socket) {
      // There is no command 0, so a SOCKS4 server rejects it.
      const [version, reply = 0] = await ask(socket, Buffer.of(4, 0, 0, 0, 0, 0, 0, 0, 0), 2);
      return version === 0 && reply >= 0x5a && reply <= 0x5d;
    },
  };

/** A TLS server may answer plain text with an HTTP error, and a SOCKS5 server often speaks 4 too. */
const PREFERENCE: readonly ProxyType[] = ['https', 'socks5', 'http', 'socks4'];

function ask(socket: Socket, message: string | Buffer, replyBytes: number): Promise<Buffer> {
  socket.write(message);
  return readMessage(socket, () => replyBytes);
}

/** The type that the proxy's port speaks, which is the type given if it speaks several. `context` must end its sockets in time. */
export async function spokenType(proxy: ProxyInfo, context: SocketContext): Promise<ProxyType | undefined> {
  const answers = await Promise.all(
    PROXY_TYPES.map(async (type) => {
      try {
        return (await PROBES[type](await openTcp(proxy, context), proxy.host, context)) ? [type] : [];
      } catch {
        return [];
      }
    }),
  );
  const spoken = answers.flat();
  const isRight = spoken.includes(proxy.type) && !(proxy.type === 'http' && spoken.includes('https'));
  return isRight ? proxy.type : PREFERENCE.find((type) => spoken.includes(type));
}
