import { readPem } from '../../../main/client/transport/pem.ts';
import type { Inspect, ProxyChoice } from '../../../shared/contract/calls.ts';
import type { RoutedTest } from '../../../shared/contract/proxies.ts';
import { CachescopeError, codeOf, messageOf } from '../../../shared/errors.ts';
import { plural } from '../../../shared/format.ts';
import { oneLine } from '../../../shared/printable.ts';
import { maskUrl } from '../../../shared/secrets.ts';
import { parseHttpUrl } from '../../../shared/urls.ts';
import { collect, parseSeconds, readProxy } from '../client-options.ts';
import { defineCommand, type Invocation, UsageError } from '../command.ts';
import {
  maskedProxy,
  type ProfileOutcome,
  profileLines,
  resultLines,
  routeName,
  stepPrinter,
  testJson,
} from '../proxy-output.ts';
import { print, printJson, showStatus, styled } from '../terminal.ts';
import { withSettings } from '../with-cache.ts';

interface TestOptions {
  target: string;
  profile?: string;
  all?: boolean;
  compare?: boolean;
  timeout?: number;
  cacert?: string[];
  verbose?: boolean;
}

interface Context {
  call: Inspect;
  test(via: ProxyChoice, onProgress?: (soFar: RoutedTest) => void): Promise<RoutedTest>;
  options: Invocation<TestOptions>['options'];
}

/** What to test, and why, unless the settings choose it and so tell why. */
interface Subject {
  via: ProxyChoice;
  rule?: string;
}

async function chooseSubject(given: string | undefined, { call, options }: Context): Promise<Subject> {
  if (given !== undefined)
    return { via: { from: 'fields', proxy: readProxy(given) }, rule: 'This proxy was given.' };
  if (options.profile === undefined) return { via: { from: 'settings' } };
  const { name } = await call('profile', { name: options.profile });
  return { via: { from: 'profile', name }, rule: `The profile “${name}” was given.` };
}

/** Runs one test, and shows it as it goes unless JSON is wanted. */
async function watch({ via, rule }: Subject, { test, options }: Context): Promise<RoutedTest> {
  if (options.json) return test(via);
  let printSteps: ReturnType<typeof stepPrinter> | undefined;
  const show = ({ route, test: soFar }: RoutedTest): void => {
    if (printSteps === undefined) {
      const title = `${routeName(maskedProxy(route))} → ${maskUrl(parseHttpUrl(options.target).href)}`;
      process.stdout.write(`${oneLine(title)}\n${styled('dim', oneLine(rule ?? route.rule))}\n\n`);
      printSteps = stepPrinter();
    }
    printSteps(soFar);
  };
  const result = await test(via, show).finally(() => showStatus(''));
  show(result);
  await print(resultLines(maskedProxy(result.route), result.test, options.verbose ?? false));
  return result;
}

async function testSubject(subject: Subject, context: Context): Promise<void> {
  const { json, compare } = context.options;
  const result = await watch(subject, context);
  const compares = compare && result.route.proxy !== null;
  if (compares && !json) await print(['']);
  const direct = compares
    ? await watch({ via: { from: 'direct' }, rule: 'For comparison.' }, context)
    : undefined;
  if (json)
    await printJson({ ...testJson(result), rule: subject.rule ?? result.route.rule, direct: direct?.test });
  if (!result.test.ok) throw new CachescopeError('CONNECTION_FAILED', 'The test failed.');
}

/** A password that is out of reach fails its own profile, and leaves the others to be tested. */
async function testProfile(name: string, { test }: Context): Promise<ProfileOutcome> {
  try {
    const result = await test({ from: 'profile', name });
    return { name, ...testJson(result), problem: result.test.diagnosis?.problem ?? null };
  } catch (error) {
    if (codeOf(error) !== 'PASSWORD_OUT_OF_REACH') throw error;
    return { name, ok: false, problem: messageOf(error) };
  }
}

async function testProfiles(context: Context): Promise<void> {
  const { profiles } = await context.call('profiles', {});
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

async function run({ args: [given], options, signal }: Invocation<TestOptions>): Promise<void> {
  const { profile, all, compare, verbose, timeout, cacert } = options;
  if ([given, profile, all].filter((choice) => choice !== undefined).length > 1)
    throw new UsageError('Give only one of a proxy, --profile and --all.');
  if (all && (compare || verbose))
    throw new UsageError('--compare and --verbose are for one proxy, not for --all.');
  const input = {
    target: parseHttpUrl(options.target).href,
    timeoutMs: timeout && Math.ceil(timeout * 1000),
    caCerts: cacert?.map((path) => readPem(path, 'CA certificate')),
  };
  await withSettings(options, async (call) => {
    const test: Context['test'] = (via, onProgress) =>
      call('testProxy', { ...input, via }, { signal, onProgress });
    const context = { call, test, options };
    await (all ? testProfiles(context) : testSubject(await chooseSubject(given, context), context));
  });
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
