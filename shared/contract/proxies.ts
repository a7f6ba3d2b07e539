import type { ProxyInfo, Route } from '../proxy/info.ts';
import type { ProxyTest } from '../proxy/test-result.ts';

/** A test, and the route that it took. The route's proxy has no password. */
export interface RoutedTest {
  route: Route;
  test: ProxyTest;
}

/** The proxy that the environment names for the URLs of one scheme. */
export interface EnvironmentProxy {
  scheme: 'http' | 'https';
  proxy: Omit<ProxyInfo, 'password'>;
  hasPassword: boolean;
  rule: string;
}
