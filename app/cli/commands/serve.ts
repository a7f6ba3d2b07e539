import { once } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { Option } from 'commander';
import { DEFAULT_PROXY_PORT } from '../../../shared/contract/traffic.ts';
import { localSnippets } from '../../../shared/proxy/local-snippets.ts';
import { maskUrl } from '../../../shared/secrets.ts';
import { defineCommand, type Invocation } from '../command.ts';
import { parsePort } from '../numbers.ts';
import { print, printJson, tell } from '../terminal.ts';
import { locationOf, withSettings } from '../with-cache.ts';

interface ServeOptions {
  port: number;
  origin?: string;
  shared?: boolean;
  host?: string;
  password?: string;
}

function adviceLines(url: string, { origin, password }: ServeOptions): string[] {
  const role =
    origin === undefined
      ? 'It caches http. https passes through uncached: to cache an https API, use --origin.'
      : `It stands for ${maskUrl(origin)}: put the address above in its place.`;
  const examples = localSnippets({ url, origin }).flatMap(({ title, text }) => ['', `# ${title}`, text]);
  const login = password
    ? ['Add the password to these lines, by Basic authentication with any user name.']
    : [];
  return [role, ...examples, '', ...login, 'Press Ctrl+C to stop.'];
}

function run({ options, signal }: Invocation<ServeOptions>): Promise<void> {
  const { origin, shared = false, host, password } = options;
  // Under steady load, V8 would grow its space for new objects to 200 MB, and gain no speed by it.
  setFlagsFromString('--semi-space-growth-factor=1');
  return withSettings(options, async (call) => {
    const cache = locationOf(options);
    const { url, port } = await call('startLocalProxy', {
      cache,
      port: options.port,
      origin,
      shared,
      host,
      password,
    });
    await (options.json ? printJson({ url, port }) : print([`Listening on ${url}`]));
    if (!options.json) tell(adviceLines(url, options).join('\n'));
    if (!signal.aborted) await once(signal, 'abort');
  });
}

export const serve = defineCommand<ServeOptions>({
  name: 'serve',
  summary: 'Run a caching proxy for programs in any language',
  details: 'It is a forward proxy, or with --origin a reverse proxy for one site.',
  examples: ['serve', 'serve --origin https://api.example.org --port 9000', 'serve --shared --cache team.db'],
  configure: (command) => {
    command
      .option('--port <number>', 'the port, or 0 for any free one', parsePort, DEFAULT_PROXY_PORT)
      .option('--origin <url>', 'stand for this http or https site')
      .option('--shared', 'follow the rules for a cache that serves several users')
      .option('--host <address>', 'listen here, not on 127.0.0.1; needs a password unless it is loopback')
      .addOption(
        new Option('--password <password>', 'what clients must send').env('CACHESCOPE_SERVE_PASSWORD'),
      );
  },
  run,
});
