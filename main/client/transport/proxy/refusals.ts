import { firstHeader, getHeader } from '../../../../shared/headers.ts';
import type { ResponseHead } from '../../messages.ts';
import { statusLine } from './http-head.ts';
import { ProxyFailed, type ProxyHop } from './proxy-failed.ts';

/** What an HTTP proxy means by an error status of its own. */
export function refusalOf(head: ResponseHead, hop: ProxyHop, method: 'CONNECT' | 'GET'): ProxyFailed {
  const { status, headers } = head;
  const detail = [
    statusLine(head),
    firstHeader(headers, 'x-squid-error')?.split(' ', 1)[0] ?? getHeader(headers, 'proxy-status'),
  ]
    .filter(Boolean)
    .join(', ');
  if (status === 403 || status === 451) {
    const isPort = method === 'CONNECT' && hop.target.port !== 443;
    return new ProxyFailed(isPort ? 'port-forbidden' : 'forbidden', hop, { status, detail });
  }
  if (status >= 500 && status !== 501) {
    return new ProxyFailed('target-unreachable', hop, { status, detail: ` from the proxy (${detail})` });
  }
  return new ProxyFailed('not-a-proxy', hop, { status, detail: `it answered ${method} with ${detail}` });
}

/** Without a tunnel, a proxy's own errors arrive as the target's responses do. This tells them apart as well as it can. */
export function isProxyError({ status, headers }: ResponseHead): boolean {
  if (status < 400) return false;
  const server = firstHeader(headers, 'server');
  const isSigned =
    firstHeader(headers, 'x-squid-error') !== undefined ||
    /error=/.test(firstHeader(headers, 'proxy-status') ?? '') ||
    /^tinyproxy/.test(server ?? '');
  // A response that was passed on has the target's Server, or the proxy's Via.
  const isPassedOn = server !== undefined || firstHeader(headers, 'via') !== undefined;
  return isSigned || status === 400 || (status >= 502 && status <= 504) || (status === 403 && !isPassedOn);
}
