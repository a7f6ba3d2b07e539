import { onTestFinished } from 'vitest';
import type { HttpOptions } from '../../main/settings/http.ts';
import { Http } from '../../main/settings/http.ts';
import { manualClock } from './clock.ts';
import { loopbackLookup, type Route, startOrigin } from './origin.ts';
import { scratchFile } from './scratch.ts';

/** An origin that stops when the test ends. */
export async function testOrigin(...args: Parameters<typeof startOrigin>) {
  const origin = await startOrigin(...args);
  onTestFinished(origin.close);
  return origin;
}

/** A client that closes when the test ends, and resolves `*.example` to loopback. */
export function testClient(options: HttpOptions = {}) {
  const http = new Http({ lookup: loopbackLookup, ...options });
  onTestFinished(() => http.close());
  return http;
}

/** An origin and a client with an empty cache, on one manual clock. */
export async function clientAndOrigin(routes: Record<string, Route>, options: HttpOptions = {}) {
  const clock = manualClock();
  const cache = scratchFile();
  const origin = await testOrigin(routes, clock);
  const http = testClient({ cache, now: clock.now, ...options });
  const get = (path: string, requestOptions?) => http.request(origin.url(path), requestOptions);
  return { clock, cache, origin, http, get };
}
