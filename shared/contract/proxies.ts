import type { ProxyInfo, Route } from '../proxy/info.ts';
import type { ProxyTest } from '../proxy/test-result.ts';

/** A route without its proxy's password. */
export interface ShownRoute extends Route {
  hasPassword: boolean;
}

/** A test, and the route that it took. */
export interface RoutedTest {
  route: ShownRoute;
  test: ProxyTest;
}

/** The proxy that the environment names for the URLs of one scheme. */
export interface EnvironmentProxy {
  scheme: 'http' | 'https';
  proxy: Omit<ProxyInfo, 'password'>;
  hasPassword: boolean;
  rule: string;
}
