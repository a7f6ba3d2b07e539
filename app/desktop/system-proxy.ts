import { session } from 'electron';
import type { ProxyInfo } from '../../shared/proxy/info.ts';
import { parseProxy } from '../../shared/proxy/parse.ts';

/** The keywords of a PAC answer. Chromium lets a SOCKS5 proxy resolve names, and resolves them itself for SOCKS4. */
const SCHEMES: Record<string, string> = { PROXY: 'http', HTTPS: 'https', SOCKS: 'socks4', SOCKS5: 'socks5h' };

/** The system's first choice for `url`, PAC scripts included. `null` is a direct connection. */
export async function systemProxy(url: string): Promise<ProxyInfo | null> {
  // The window's own session is shut off from the network, where a PAC script lives.
  const resolver = session.fromPartition('system-proxy');
  // A new session can answer DIRECT before its configuration has arrived, and an old one keeps its script.
  await resolver.forceReloadProxyConfig();
  const answer = await resolver.resolveProxy(url);
  const [keyword = '', address] = answer.split(/[\s;]+/);
  if (keyword === 'DIRECT') return null;
  return parseProxy(`${SCHEMES[keyword] ?? keyword}://${address}`);
}
