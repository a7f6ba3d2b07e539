import dns from 'node:dns';
import type { LookupFunction } from 'node:net';

const LOOPBACK = [
  { address: '127.0.0.1', family: 4 },
  { address: '::1', family: 6 },
] as const;

/** The system's resolver, except that `*.localhost` is loopback everywhere (RFC 6761 §6.3). */
export const systemLookup: LookupFunction = (hostname, options, callback) => {
  if (!/\.localhost\.?$/.test(hostname)) dns.lookup(hostname, options, callback);
  else if (options.all) process.nextTick(callback, null, [...LOOPBACK]);
  else process.nextTick(callback, null, LOOPBACK[0].address, LOOPBACK[0].family);
};
