import { onTestFinished } from 'vitest';
import { defaultCachePath } from '../../../main/home.ts';
import { Http } from '../../../main/settings/http.ts';
import { runCli, runCliJson } from '../../support/cli.ts';
import { type Route, startOrigin } from '../../support/origin.ts';
import { scratchFolder } from '../../support/scratch.ts';

export function page(body: string | Buffer, headers = {}) {
  return { headers: { 'Cache-Control': 'max-age=600', 'Content-Type': 'text/plain', ...headers }, body };
}

export function movedTo(location: string) {
  return { status: 301, headers: { Location: location, 'Cache-Control': 'max-age=600' } };
}

/** An origin, an empty home, and the CLI in it. */
export async function setUp(routes: Record<string, Route> = {}) {
  const home = scratchFolder();
  const origin = await startOrigin(routes);
  onTestFinished(() => origin.close());
  return {
    home,
    origin,
    cli: (...args: string[]) => runCli(args, { home }),
    json: (...args: string[]) => runCliJson(args, { home }),
  };
}

/** The same, with every route in the default cache. */
export async function setUpFilled(routes: Record<string, Route>) {
  const fixture = await setUp(routes);
  const http = new Http({ cache: defaultCachePath(fixture.home) });
  for (const path of Object.keys(routes)) await http.request(fixture.origin.url(path));
  await http.close();
  const paths = async (...args: string[]) =>
    (await fixture.json('ls', '--sort', 'url', ...args)).map(({ url }) => new URL(url).pathname);
  return { ...fixture, paths };
}
