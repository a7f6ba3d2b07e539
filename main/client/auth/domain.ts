import { CachescopeError } from '../../../shared/errors.ts';
import { hostnameOf, isHttp, portOf } from '../../../shared/urls.ts';

/** A host, on one port or on all. */
export interface Domain {
  hostname: string;
  port: string | undefined;
}

/** Reads `host`, `host:port` or a URL, which stands for its host and port. */
export function parseDomain(input: string): Domain {
  const text = String(input).trim();
  const isUrl = text.includes('://');
  const url = URL.parse(isUrl ? text : `http://${text}`);
  if (url === null || !isHttp(url) || url.hostname.includes('*') || url.href !== `${url.origin}/`) {
    // The text is not repeated: with the arguments in the wrong order, it would be a password.
    throw new CachescopeError(
      'INVALID_INPUT',
      'The domain must be one host, such as example.com, example.com:8443 or https://example.com, with no path, user or wildcard.',
    );
  }
  return { hostname: hostnameOf(url), port: isUrl || /:\d+\/?$/.test(text) ? portOf(url) : undefined };
}

export function isInDomain(url: URL, { hostname, port }: Domain): boolean {
  return hostnameOf(url) === hostname && (port === undefined || portOf(url) === port);
}
