import type { Configuration } from '../../../main/settings/configuration.ts';
import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import { plural } from '../../../shared/format.ts';
import { oneLine } from '../../../shared/printable.ts';
import type { ProxyInfo, Route } from '../../../shared/proxy/info.ts';
import type { ProxyTest } from '../../../shared/proxy/test-result.ts';
import { maskUrl } from '../../../shared/secrets.ts';
import { parseHttpUrl } from '../../../shared/urls.ts';
import { collect, parseSeconds, readProxy } from '../client-options.ts';
import { defineCommand, type Invocation, UsageError } from '../command.ts';
import {
  type ProfileOutcome,
  profileLines,
  resultLines,
  routeName,
  stepPrinter,
  testJson,
} from '../proxy-output.ts';
import { print, printJson, showStatus, styled } from '../terminal.ts';

interface TestOptions {
  target: string;
  profile?: string;
  all?: boolean;
  compare?: boolean;
  timeout?: number;
  cacert?: string[];
  verbose?: boolean;
}

type Tester = (proxy: ProxyInfo | null, onProgress?: (soFar: ProxyTest) => void) => Promise<ProxyTest>;

interface Context {
  configuration: Configuration;
  target: URL;
  test: Tester;
  options: Invocation<TestOptions>['options'];
}

async function prepare({ options, signal }: Invocation<TestOptions>): Promise<Context> {
  const target = parseHttpUrl(options.target);
  const { configurationOf } = await import('../../../main/settings/client-options.ts');
  const { testProxy } = await import('../../../main/proxy/tester/test-proxy.ts');
  const configuration = configurationOf();
  const connection = {
    timeoutMs: options.timeout && Math.ceil(options.timeout * 1000),
    caCerts: options.cacert,
    extraCaCerts: configuration.connection().extraCaCerts,
    signal,
  };
  const test: Tester = (proxy, onProgress) => testProxy(proxy, target.href, { ...connection, onProgress });
  return { configuration, target, test, options };
}

async function chooseRoute(
  given: string | undefined,
  { configuration, target, options }: Context,
): Promise<Route> {
  if (given !== undefined) return { proxy: readProxy(given), rule: 'This proxy was given.' };
  if (options.profile === undefined) return configuration.route(target);
  const { name, proxy } = await configuration.profiles.withPassword(options.profile);
  return { proxy, rule: `The profile “${name}” was given.` };
}

/** Runs one test, and shows it as it goes unless JSON is wanted. */
async function watch({ proxy, rule }: Route, { test, target, options }: Context): Promise<ProxyTest> {
  if (options.json) return test(proxy);
  await print([oneLine(`${routeName(proxy)} → ${maskUrl(target.href)}`), styled('dim', oneLine(rule)), '']);
  const printSteps = stepPrinter();
  const result = await test(proxy, printSteps).finally(() => showStatus(''));
  printSteps(result);
  await print(resultLines(proxy, result, options.verbose ?? false));
  return result;
}

async function testRoute(route: Route, context: Context): Promise<void> {
  const { json, compare } = context.options;
  const result = await watch(route, context);
  const compares = compare && route.proxy !== null;
  if (compares && !json) await print(['']);
  const direct = compares ? await watch({ proxy: null, rule: 'For comparison.' }, context) : undefined;
  if (json) await printJson({ ...testJson(route.proxy, result), rule: route.rule, direct });
  if (!result.ok) throw new CachescopeError('CONNECTION_FAILED', 'The test failed.');
}

/** A password that is out of reach fails its own profile, and leaves the others to be tested. */
async function testProfile(name: string, { configuration, test }: Context): Promise<ProfileOutcome> {
  const profile = await configuration.profiles.withPassword(name).catch(messageOf);
  if (typeof profile === 'string') return { name, ok: false, problem: profile };
  const result = await test(profile.proxy);
  return { name, ...testJson(profile.proxy, result), problem: result.diagnosis?.problem ?? null };
}

async function testProfiles(context: Context): Promise<void> {
  const { profiles } = await context.configuration.profiles.list();
  if (profiles.length === 0)
    throw new CachescopeError(
      'NOT_FOUND',
      'No profile has been saved. Add one with “cachescope profiles add”.',
    );
  const outcomes = await Promise.all(profiles.map(({ name }) => testProfile(name, context)));
  const failures = outcomes.filter(({ ok }) => !ok).length;
  await (context.options.json
    ? printJson({ ok: failures === 0, profiles: outcomes })
    : print(profileLines(outcomes)));
  if (failures > 0)
    throw new CachescopeError(
      'CONNECTION_FAILED',
      `${failures} of ${plural(outcomes.length, 'profile')} failed.`,
    );
}

async function run(invocation: Invocation<TestOptions>): Promise<void> {
  const [given] = invocation.args;
  const { profile, all, compare, verbose } = invocation.options;
  if ([given, profile, all].filter((choice) => choice !== undefined).length > 1)
    throw new UsageError('Give only one of a proxy, --profile and --all.');
  if (all && (compare || verbose))
    throw new UsageError('--compare and --verbose are for one proxy, not for --all.');
  const context = await prepare(invocation);
  await (all ? testProfiles(context) : testRoute(await chooseRoute(given, context), context));
}

export const testProxy = defineCommand<TestOptions>({
  name: 'test-proxy',
  summary: 'Test a proxy step by step, and tell why it fails',
  details: 'Without a proxy, it tests the route that the target would take.',
  examples: [
    'test-proxy http://ada:secret@proxy.example:3128 --target https://example.org/',
    'test-proxy socks5h://127.0.0.1:1080 --target https://example.org/ --compare -v',
    'test-proxy --all --target https://example.org/',
  ],
  configure: (command) =>
    command
      .argument('[proxy]', 'a URL, HOST:PORT or HOST:PORT:USER:PASSWORD')
      .requiredOption('--target <url>', 'the URL to request through it')
      .option('--profile <name>', 'test a saved profile')
      .option('--all', 'test every saved profile at once')
      .option('--compare', 'then test a direct connection too')
      .option('--timeout <seconds>', 'how long a whole test may take (default: 10)', parseSeconds)
      .option('--cacert <file>', 'trust the authorities in this PEM file; may be repeated', collect)
      .option('-v, --verbose', 'show the transcript, with secrets masked, and the certificates'),
  run,
});
