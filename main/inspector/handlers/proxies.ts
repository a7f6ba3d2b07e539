import type { PasswordSource, ProxyChoice } from '../../../shared/contract/calls.ts';
import type { EnvironmentProxy, ShownRoute } from '../../../shared/contract/proxies.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import type { ProxyInfo, Route } from '../../../shared/proxy/info.ts';
import { toProxyInfo } from '../../../shared/proxy/parse.ts';
import { SNIPPETS } from '../../../shared/proxy/snippets.ts';
import { MASK } from '../../../shared/secrets.ts';
import { parseHttpUrl } from '../../../shared/urls.ts';
import { routerFor } from '../../client/transport/proxy/routing.ts';
import type { Configuration } from '../../settings/configuration.ts';
import type { Handlers } from './handler.ts';

const SCHEMES = ['https', 'http'] as const;

function withoutPassword({ password: _, ...proxy }: ProxyInfo): ProxyInfo {
  return proxy;
}

function forShow({ proxy, rule }: Route): ShownRoute {
  return { proxy: proxy && withoutPassword(proxy), rule, hasPassword: Boolean(proxy?.password) };
}

/** The route of a host that no_proxy does not list. */
function environmentRoute({ env }: Configuration, scheme: EnvironmentProxy['scheme']): Route {
  return routerFor(undefined, '', { ...env, no_proxy: '', NO_PROXY: '' })(new URL(`${scheme}://any.invalid`));
}

/** Fields from the page, with the password that the page knows only by its place. */
async function complete(
  settings: Configuration,
  fields: ProxyInfo,
  source?: PasswordSource,
): Promise<ProxyInfo> {
  if (source === undefined || fields.password) return toProxyInfo(fields);
  const { proxy } =
    'profile' in source
      ? await settings.profiles.withPassword(source.profile)
      : environmentRoute(settings, source.environment);
  return toProxyInfo({ ...fields, password: proxy?.password });
}

/** Only the settings and the environment have a rule to tell: the others are the caller's own choice. */
async function routeOf(settings: Configuration, via: ProxyChoice, url: URL): Promise<Route> {
  switch (via.from) {
    case 'direct':
      return { proxy: null, rule: '' };
    case 'settings':
      return (await settings.router())(url);
    case 'environment':
      return routerFor(undefined, '', settings.env)(url);
    case 'profile':
      return { proxy: (await settings.profiles.withPassword(via.name)).proxy, rule: '' };
    case 'fields':
      return { proxy: await complete(settings, via.proxy, via.passwordOf), rule: '' };
  }
}

export const proxyHandlers: Handlers<'testProxy' | 'route' | 'environmentProxies' | 'proxySnippet'> = {
  async testProxy({ settings }, { via, target, timeoutMs, caCerts }, { signal, onProgress }) {
    const url = parseHttpUrl(target);
    const chosen = await routeOf(settings, via, url);
    const route = forShow(chosen);
    const { testProxy } = await import('../../proxy/tester/test-proxy.ts');
    const test = await testProxy(chosen.proxy, url.href, {
      extraCaCerts: settings.extraCaCerts(),
      caCerts,
      timeoutMs,
      signal,
      onProgress: (soFar) => onProgress?.({ route, test: soFar }),
    });
    return { route, test };
  },

  route: async ({ settings }, { url }) => forShow((await settings.router())(parseHttpUrl(url))),

  environmentProxies: async ({ settings }) =>
    SCHEMES.flatMap((scheme) => {
      const { proxy, rule } = environmentRoute(settings, scheme);
      return proxy
        ? [{ scheme, proxy: withoutPassword(proxy), hasPassword: Boolean(proxy.password), rule }]
        : [];
    }),

  async proxySnippet({ settings }, { proxy, passwordOf, bypass, format, reveal }) {
    const snippet = SNIPPETS.find(({ id }) => id === format);
    if (snippet === undefined) {
      const formats = SNIPPETS.map(({ id }) => id).join(', ');
      throw new CachescopeError(
        'INVALID_INPUT',
        `There is no format named ${format}. Use one of ${formats}.`,
      );
    }
    // A password that will be masked is not fetched, since it may be out of reach.
    const fields = passwordOf && !reveal ? { ...proxy, password: MASK } : proxy;
    return snippet.render(await complete(settings, fields, passwordOf), bypass, reveal);
  },
};
