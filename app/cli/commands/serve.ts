import { once } from 'node:events';
import { Option } from 'commander';
import type { LocalProxyInfo } from '../../../shared/contract/traffic.ts';
import { DEFAULT_PROXY_PORT } from '../../../shared/contract/traffic.ts';
import { localSnippets } from '../../../shared/proxy/local-snippets.ts';
import { defineCommand, type Invocation } from '../command.ts';
import { parsePort } from '../numbers.ts';
import { print, printJson, tell } from '../terminal.ts';
import { locationOf, withSettings } from '../with-cache.ts';

interface ServeOptions {
  port: number;
  origin?: string;
  shared?: boolean;
  https?: boolean;
  host?: string;
  password?: string;
}

function roleOf({ origin, certificate }: LocalProxyInfo): string {
  if (origin !== undefined)
    return `It is a reverse proxy for ${origin}. Use the address above as your base URL.`;
  return certificate === undefined
    ? 'It caches http. https passes through uncached: to cache that too, add --https, or use "cachescope run".'
    : `It caches http and https. Clients must trust ${certificate}.`;
}

function adviceLines(proxy: LocalProxyInfo, { password }: ServeOptions): string[] {
  const examples = localSnippets(proxy).flatMap(({ title, text }) => ['', `# ${title}`, text]);
  const login = password
    ? ['Add the password to these lines, by Basic authentication with any user name.']
    : [];
  return [roleOf(proxy), ...examples, '', ...login, 'Press Ctrl+C to stop.'];
}

async function run({ options, signal }: Invocation<ServeOptions>): Promise<void> {
  const { origin, shared = false, https, host, password } = options;
  // Under steady load, V8 would grow its space for new objects to 200 MB, and gain no speed by it.
  (await import('node:v8')).setFlagsFromString('--semi-space-growth-factor=1');
  return withSettings(options, async (call) => {
    const cache = locationOf(options);
    const proxy = await call('startLocalProxy', {
      cache,
      port: options.port,
      origin,
      shared,
      https,
      host,
      password,
    });
    const { url, port, certificate } = proxy;
    await (options.json ? printJson({ url, port, certificate }) : print([`Listening on ${url}`]));
    if (!options.json) tell(adviceLines(proxy, options).join('\n'));
    if (!signal.aborted) await once(signal, 'abort');
  });
}

export const serve = defineCommand<ServeOptions>({
  name: 'serve',
  summary: 'Run a caching proxy for programs in any language',
  details: 'It is a forward proxy, or with --origin a reverse proxy for one site.',
  examples: [
    'serve',
    'serve --https',
    'serve --origin https://api.example.org --port 9000',
    'serve --shared --cache team.db',
  ],
  configure: (command) => {
    command
      .option('--port <number>', 'the port, or 0 for any free one', parsePort, DEFAULT_PROXY_PORT)
      .option('--origin <url>', 'be a reverse proxy for this http or https site')
      .addOption(
        new Option('--https', 'read and cache https, for clients that trust "cachescope ca"').conflicts(
          'origin',
        ),
      )
      .option('--shared', 'follow the rules for a cache that serves several users')
      .option('--host <address>', 'listen here, not on 127.0.0.1; needs a password unless it is loopback')
      .addOption(
        new Option('--password <password>', 'what clients must send').env('CACHESCOPE_SERVE_PASSWORD'),
      );
  },
  run,
});
