import type { Socket } from 'node:net';
import ipaddr from 'ipaddr.js';
import { hostAndPort } from '../../../../shared/proxy/info.ts';
import { toHex, unexpected } from '../failures.ts';
import { ProxyFailed, type ProxyHop } from './proxy-failed.ts';
import { readMessage } from './read-message.ts';
import type { Trace } from './trace.ts';

// Written here rather than taken from a library, because the tester shows each exchange as it happens.

const CONNECT = 1;
const METHOD = { none: 0, gssapi: 1, password: 2 };
const ADDRESS = { ipv4: 1, name: 3, ipv6: 4 };
const SOCKS4 = { granted: 0x5a, rejected: 0x5b };

/** RFC 1928 §6. */
const SOCKS5_REPLIES = [
  'succeeded',
  'general failure',
  'not allowed by its rules',
  'network unreachable',
  'host unreachable',
  'connection refused',
  'timed out',
  'command not supported',
  'address type not supported',
];

interface SocksHandshake extends ProxyHop {
  socket: Socket;
  /** The target's address, or its name if the proxy is to resolve it. */
  destination: string;
  trace: Trace;
}

/** RFC 1928. */
export async function socks5(handshake: SocksHandshake): Promise<void> {
  const { proxy, target, destination, trace } = handshake;
  const methods = proxy.user ? [METHOD.none, METHOD.password] : [METHOD.none];
  send(handshake, `SOCKS5 greeting, offering ${proxy.user ? 'a password' : 'no login'}`, [
    5,
    methods.length,
    ...methods,
  ]);
  const [, method] = await receive(handshake, 5, () => 2);

  if (method === METHOD.password && proxy.user) await logIn(handshake);
  else if (method !== METHOD.none) {
    trace.found('It speaks SOCKS5.');
    trace.begin('login');
    if (!proxy.user && method !== METHOD.gssapi)
      throw new ProxyFailed('login-missing', handshake, { detail: 'SOCKS5' });
    throw new ProxyFailed('login-unsupported', handshake, {
      detail: 'a method other than a password, such as GSSAPI,',
    });
  }

  const asked = hostAndPort({ host: destination, port: target.port });
  send(handshake, `CONNECT ${asked}`, [
    5,
    CONNECT,
    0,
    ...socks5Address(destination),
    ...portBytes(target.port),
  ]);
  const [, reply = 1] = await receive(handshake, 5, socks5ReplyLength);
  const outcome = SOCKS5_REPLIES[reply] ?? `code ${reply}`;
  if (reply === 2) throw new ProxyFailed('forbidden', handshake, { detail: `SOCKS5: ${outcome}` });
  if (reply !== 0)
    throw new ProxyFailed('target-unreachable', handshake, {
      detail: ` from the proxy (SOCKS5: ${outcome})`,
    });
  trace.found(`SOCKS5 connected to ${asked}.`);
}

/** RFC 1929. */
async function logIn(handshake: SocksHandshake): Promise<void> {
  const { socket, proxy, trace } = handshake;
  trace.found('It speaks SOCKS5, and wants a password.');
  trace.begin('login');
  trace.log('sent', `The user ${proxy.user}, and the password`);
  socket.write(Buffer.from([1, ...counted(proxy.user ?? ''), ...counted(proxy.password ?? '')]));
  const reply = await readMessage(socket, () => 2);
  trace.log('received', toHex(reply));
  if (reply[1] !== 0) throw new ProxyFailed('login-wrong', handshake, { detail: 'SOCKS5' });
  trace.found(`Logged in as ${proxy.user}.`);
  trace.begin('connect');
}

/** SOCKS4, and 4a, which sends a name after the invalid address 0.0.0.1. */
export async function socks4(handshake: SocksHandshake): Promise<void> {
  const { proxy, target, destination, trace } = handshake;
  const isAddress = ipaddr.IPv4.isValidFourPartDecimal(destination);
  const address = isAddress ? ipaddr.parse(destination).toByteArray() : [0, 0, 0, 1];
  const name = isAddress ? [] : [...Buffer.from(destination), 0];
  const asked = hostAndPort({ host: destination, port: target.port });
  send(handshake, `SOCKS4 CONNECT ${asked}`, [
    4,
    CONNECT,
    ...portBytes(target.port),
    ...address,
    ...Buffer.from(proxy.user ?? ''),
    0,
    ...name,
  ]);

  const [, reply] = await receive(handshake, 0, () => 8);
  if (reply === SOCKS4.rejected) {
    throw new ProxyFailed('target-unreachable', handshake, {
      detail: ' from the proxy, or its rules forbid it (SOCKS4 does not say which)',
    });
  }
  if (reply !== SOCKS4.granted) {
    throw new ProxyFailed(proxy.user ? 'login-wrong' : 'login-missing', handshake, {
      detail: 'SOCKS4 user id',
    });
  }
  trace.found(`SOCKS4 connected to ${asked}.`);
}

function send({ socket, trace }: SocksHandshake, meaning: string, bytes: number[]): void {
  const message = Buffer.from(bytes);
  trace.log('sent', `${meaning}\n${toHex(message)}`);
  socket.write(message);
}

async function receive(
  { socket, trace }: SocksHandshake,
  firstByte: number,
  lengthOf: (start: Buffer) => number | undefined,
): Promise<Buffer> {
  const reply = await readMessage(socket, (start) => {
    if (start[0] !== firstByte) throw unexpected(start);
    return lengthOf(start);
  });
  trace.log('received', toHex(reply));
  return reply;
}

function socks5ReplyLength([, reply, , type, nameLength]: Buffer): number | undefined {
  // After a refusal, some proxies close without the rest.
  if (reply) return 2;
  if (nameLength === undefined) return undefined;
  return 6 + (type === ADDRESS.name ? 1 + nameLength : type === ADDRESS.ipv6 ? 16 : 4);
}

function socks5Address(destination: string): number[] {
  if (ipaddr.IPv4.isValidFourPartDecimal(destination))
    return [ADDRESS.ipv4, ...ipaddr.parse(destination).toByteArray()];
  if (destination.includes(':')) return [ADDRESS.ipv6, ...ipaddr.parse(destination).toByteArray()];
  return [ADDRESS.name, ...counted(destination)];
}

function counted(text: string): number[] {
  const bytes = Buffer.from(text);
  if (bytes.length > 255) throw new Error('SOCKS5 cannot carry a name or password of more than 255 bytes');
  return [bytes.length, ...bytes];
}

function portBytes(port: number): number[] {
  return [port >> 8, port & 0xff];
}
