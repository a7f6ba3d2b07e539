import { CachescopeError, messageOf } from '../../../../shared/errors.ts';
import type { ProxyInfo, Route } from '../../../../shared/proxy/info.ts';
import {
  checkProxyFields,
  type ProxyFields,
  parseProxy,
  toProxyInfo,
} from '../../../../shared/proxy/parse.ts';
import { noProxyMatcher } from './no-proxy.ts';

export type Router = (url: URL) => Route;

/** A proxy, `false` for none, or a function that chooses for each URL (nothing means direct). */
export type ProxyOption =
  string | URL | ProxyFields | false | ((url: URL) => string | ProxyFields | false | undefined);

type Environment = Record<string, string | undefined>;

const NETWORK_PROXY_DEFAULT_PORT = 3128;

function always(route: Route): Router {
  return () => route;
}

function except(list: string, listName: string, router: Router): Router {
  const entryFor = noProxyMatcher(list);
  return (url) => {
    const entry = entryFor(url);
    return entry === undefined ? router(url) : { proxy: null, rule: `${listName} lists ${entry}.` };
  };
}

/** A mistake fails the requests that would have used this proxy, and no others. */
function fromVariable(name: string, parse: () => ProxyInfo): Router {
  try {
    return always({ proxy: parse(), rule: `The environment sets ${name}.` });
  } catch (cause) {
    return () => {
      const message = `The proxy in ${name} cannot be used. ${messageOf(cause)}`;
      throw new CachescopeError('INVALID_INPUT', message, { cause });
    };
  }
}

/** Lower case comes first, and an empty variable counts as unset. */
function readVariable(env: Environment, lowerName: string): { name: string; value: string } | undefined {
  // Under CGI, a client's `Proxy` header arrives as HTTP_PROXY (httpoxy). Windows ignores a name's case.
  const isUnsafe = lowerName === 'http_proxy' && env.REQUEST_METHOD !== undefined;
  const names = isUnsafe
    ? Object.keys(env).filter((name) => name === lowerName)
    : [lowerName, lowerName.toUpperCase()];
  return names.map((name) => ({ name, value: env[name]?.trim() ?? '' })).find(({ value }) => value !== '');
}

function fromUrlVariable(env: Environment, lowerName: string): Router | undefined {
  const variable = readVariable(env, lowerName);
  return variable && fromVariable(variable.name, () => parseProxy(variable.value));
}

function fromNetworkVariables(env: Environment): Router | undefined {
  const type = env.NETWORK_PROXY_TYPE?.trim() || undefined;
  const host = env.NETWORK_PROXY_IP?.trim() || undefined;
  if (type === undefined && host === undefined) return undefined;
  const port = env.NETWORK_PROXY_PORT?.trim() || NETWORK_PROXY_DEFAULT_PORT;
  const fields = { type, host, port, user: env.NETWORK_PROXY_USER, password: env.NETWORK_PROXY_PASS };
  const names = ['TYPE', 'IP', 'PORT', 'USER', 'PASS']
    .map((suffix) => `NETWORK_PROXY_${suffix}`)
    .filter((name) => name === 'NETWORK_PROXY_IP' || env[name]);
  return fromVariable(names.join(', '), () => checkProxyFields(fields));
}

function fromEnvironment(env: Environment): Router {
  const routerOf = (name: string): Router =>
    fromNetworkVariables(env) ??
    fromUrlVariable(env, name) ??
    fromUrlVariable(env, 'all_proxy') ??
    always({ proxy: null, rule: `The environment sets neither ${name} nor all_proxy.` });
  const [plain, secure] = [routerOf('http_proxy'), routerOf('https_proxy')];
  const byScheme: Router = (url) => (url.protocol === 'https:' ? secure : plain)(url);
  const noProxy = readVariable(env, 'no_proxy');
  return noProxy === undefined ? byScheme : except(noProxy.value, noProxy.name, byScheme);
}

function fromOption(proxy: ProxyOption): Router {
  if (proxy === false) return always({ proxy: null, rule: 'Proxies are turned off.' });
  if (typeof proxy !== 'function')
    return always({ proxy: toProxyInfo(proxy), rule: 'This proxy was given.' });
  return (url) => {
    const chosen = proxy(url);
    return { proxy: chosen ? toProxyInfo(chosen) : null, rule: 'The proxy function chose it.' };
  };
}

/**
 * Chooses the route of each URL. Without `proxy`, the environment decides, as it is now.
 * A proxy that is given is subject to `noProxy` alone, and not to the environment's list.
 */
export function routerFor(
  proxy: ProxyOption | undefined,
  noProxy = '',
  env: Environment = process.env,
): Router {
  return except(noProxy, 'The bypass list', proxy === undefined ? fromEnvironment(env) : fromOption(proxy));
}
