import { formatMs } from '../../shared/format.ts';
import { hostAndPort, type ProxyInfo } from '../../shared/proxy/info.ts';
import { type ProxyTest, totalMs } from '../../shared/proxy/test-result.ts';
import { kindOf } from './draft.ts';

/** A proxy without its login. */
export function addressOf(proxy: ProxyInfo): string {
  return `${kindOf(proxy)}://${hostAndPort(proxy)}`;
}

/** What follows from testing one target both ways. */
export function compareWithDirect(proxied: ProxyTest, direct: ProxyTest): string {
  if (!proxied.ok)
    return direct.ok
      ? 'The target answers directly, so the fault lies with the proxy or its settings.'
      : 'A direct connection fails too.';
  if (!direct.ok) return 'The target can be reached only through the proxy.';
  const [status, directStatus] = [proxied.response?.status, direct.response?.status];
  if (status !== directStatus)
    return `The answers differ: ${status} through the proxy, and ${directStatus} directly.`;
  const [shown, own] = [proxied.certificates[0], direct.certificates[0]];
  if (shown && own && shown.issuer !== own.issuer)
    return `The proxy may be decrypting this traffic: through it the certificate is issued by ${shown.issuer}, and directly by ${own.issuer}.`;
  const extraMs = totalMs(proxied) - totalMs(direct);
  return `Both ways work. The proxy was ${formatMs(Math.abs(extraMs))} ${extraMs < 0 ? 'faster' : 'slower'} this time.`;
}
