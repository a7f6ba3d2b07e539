import { BlockList, isIP } from 'node:net';
import { domainToASCII } from 'node:url';

/** Gives the entry of a no_proxy list that covers a URL, if one does. */
type NoProxyMatcher = (url: URL) => string | undefined;

type HostTest = (host: string) => boolean;

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 6 ? 'ipv6' : 'ipv4';
}

function subnetTest(address: string, prefix: string | undefined): HostTest {
  const addressBits = isIP(address) === 6 ? 128 : 32;
  const prefixBits = Number(prefix ?? addressBits);
  const subnet = new BlockList();
  if (prefixBits <= addressBits) subnet.addSubnet(address, prefixBits, familyOf(address));
  return (host) => isIP(host) !== 0 && subnet.check(host, familyOf(host));
}

function domainTest(pattern: string): HostTest {
  const domain = domainToASCII(pattern.replace(/^\*?\.|\.$/g, ''));
  return (host) => domain !== '' && isIP(host) === 0 && (host === domain || host.endsWith(`.${domain}`));
}

function hostTest(pattern: string): HostTest {
  if (pattern === '*') return () => true;
  // Windows and Java write the subnet 10.1.0.0/16 as 10.1.*.
  const [, octets] = /^((?:\d+\.){1,3})\*(?:\.\*)*$/.exec(pattern) ?? [];
  if (octets !== undefined) return (host) => isIP(host) === 4 && host.startsWith(octets);
  const [, address = '', prefix] = /^\[?([^\]/]*)\]?(?:\/(\d+))?$/.exec(pattern) ?? [];
  return isIP(address) === 0 ? domainTest(pattern) : subnetTest(address, prefix);
}

function entryTest(entry: string): (host: string, port: number) => boolean {
  const bare = entry.replace(/^https?:\/\/([^/]*)\/?$/i, '$1');
  const [, pattern = bare, onlyPort] = /^(\[.*\]|[^:]*):(\d+)$/.exec(bare) ?? [];
  const coversHost = hostTest(pattern);
  return (host, port) => (onlyPort === undefined || Number(onlyPort) === port) && coversHost(host);
}

/** Names are never resolved for this: an address or a subnet covers only URLs that spell an address. */
export function noProxyMatcher(list: string): NoProxyMatcher {
  const entries = list
    .split(/[\s,;"']+/)
    .filter(Boolean)
    .map((text) => ({ text, covers: entryTest(text) }));
  return (url) => {
    const host = url.hostname.replace(/^\[|\]$|\.$/g, '');
    const port = Number(url.port || (url.protocol === 'https:' ? 443 : 80));
    return entries.find(({ covers }) => covers(host, port))?.text;
  };
}
