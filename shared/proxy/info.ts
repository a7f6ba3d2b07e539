export const PROXY_TYPES = ['http', 'https', 'socks4', 'socks5'] as const;

/** How the proxy itself is spoken to. `https` is an HTTP proxy behind TLS. */
export type ProxyType = (typeof PROXY_TYPES)[number];

export interface ProxyInfo {
  type: ProxyType;
  /** A name or an address. IPv6 has no brackets. */
  host: string;
  port: number;
  /** Whether a SOCKS proxy resolves the target's name (SOCKS4a, socks5h). An HTTP proxy always does. */
  remoteDns?: boolean;
  user?: string;
  password?: string;
}

/** The way that a URL takes, and the rule that chose it. */
export interface Route {
  /** `null` is a direct connection. */
  proxy: ProxyInfo | null;
  /** A sentence, such as `no_proxy lists .corp.example.` It never holds a password. */
  rule: string;
}

/** `host:port`, with brackets around IPv6. */
export function hostAndPort({ host, port }: { host: string; port: number }): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
