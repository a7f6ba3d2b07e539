import { addAbortSignal } from 'node:stream';
import { text } from 'node:stream/consumers';
import { Argument, Option } from 'commander';
import type { Inspect } from '../../../shared/contract/calls.ts';
import type { PasswordPlace, ProfileInfo } from '../../../shared/contract/settings.ts';
import { isSameName } from '../../../shared/contract/settings.ts';
import { printable } from '../../../shared/printable.ts';
import { formatProxy, parseProxy } from '../../../shared/proxy/parse.ts';
import { SNIPPETS } from '../../../shared/proxy/snippets.ts';
import type { GlobalOptions } from '../command.ts';
import { defineCommand, type Invocation, UsageError } from '../command.ts';
import { checkOperands } from '../operands.ts';
import { type Column, table } from '../table.ts';
import { print, printJson, tell } from '../terminal.ts';
import { withInspector } from '../with-cache.ts';

interface ProfilesOptions {
  bypass?: string;
  savePassword?: boolean;
  replace?: boolean;
  as: string;
  reveal?: boolean;
}

const OPERANDS = { list: [], add: ['NAME', 'PROXY'], use: ['NAME'], remove: ['NAME'], copy: ['NAME'] };

const PLACES: Record<PasswordPlace, string | null> = {
  none: null,
  keyring: 'in the keyring',
  file: 'in a private file',
  session: 'for this session',
  'out-of-reach': 'out of reach',
};

function describeActive(active: string): string {
  if (active === 'environment') return 'Requests follow https_proxy and the like, or else go direct.';
  return active === 'direct' ? 'Requests use no proxy.' : `Requests use the profile “${active}”.`;
}

async function list(call: Inspect, json: boolean | undefined): Promise<void> {
  const { profiles, active } = await call('profiles', {});
  if (json) return printJson({ profiles, active });
  const columns: Column<ProfileInfo>[] = [
    { title: 'NAME', text: ({ name }) => (name === active ? `${name} *` : name) },
    { title: 'PROXY', text: ({ proxy }) => formatProxy(proxy), elastic: true },
    { title: 'PASSWORD', text: ({ password }) => PLACES[password] },
    { title: 'BYPASS', text: ({ bypass }) => bypass || null, elastic: true },
  ];
  if (profiles.length > 0) await print(table(columns, profiles));
  else tell('There are no profiles. Add one with: cachescope profiles add NAME PROXY');
  tell(describeActive(active));
  if (profiles.some(({ password }) => password === 'out-of-reach'))
    tell('A password is out of reach if only the window has it. See: cachescope help profiles');
}

async function add(
  call: Inspect,
  { args: [, name = '', given = ''], options, signal }: Invocation<ProfilesOptions>,
): Promise<void> {
  const proxy = parseProxy(given === '-' ? await text(addAbortSignal(signal, process.stdin)) : given);
  const { savePassword = false, replace, bypass } = options;
  if (proxy.password !== undefined && !savePassword) {
    throw new UsageError(
      'The command line cannot reach the system keyring. Add --save-password to keep the password in a file that only you can read, or add the profile in the desktop app.',
    );
  }
  const old = (await call('profiles', {})).profiles.find((profile) => isSameName(profile.name, name));
  if (old && !replace) throw new UsageError(`There is already a profile named “${old.name}”. Add --replace.`);
  await call('saveProfile', {
    name,
    replaces: old?.name,
    proxy,
    bypass: bypass ?? old?.bypass ?? '',
    savePasswordInFile: savePassword,
  });
}

async function copy(call: Inspect, name: string, options: ProfilesOptions & GlobalOptions): Promise<void> {
  const { as: format, reveal = false, json } = options;
  const { proxy, bypass, password } = await call('profile', { name });
  const passwordOf = password === 'none' ? undefined : { profile: name };
  const snippet = await call('proxySnippet', { proxy, passwordOf, bypass, format, reveal });
  await (json ? printJson({ snippet }) : print([printable(snippet)]));
  if (passwordOf && !reveal) tell('The password is masked. Add --reveal to include it.');
}

async function run(invocation: Invocation<ProfilesOptions>): Promise<void> {
  const { args, options } = invocation;
  const [action = 'list', ...operands] = args;
  checkOperands('profiles', OPERANDS, action, operands);
  const [name = ''] = operands;
  await withInspector(options, async ({ call }) => {
    if (action === 'copy') return copy(call, name, options);
    if (action === 'add') await add(call, invocation);
    if (action === 'use') await call('activateProfile', { name });
    if (action === 'remove') await call('removeProfile', { name });
    await list(call, options.json);
  });
}

export const profiles = defineCommand<ProfilesOptions>({
  name: 'profiles',
  summary: 'List, add, choose, remove and copy named proxies',
  details:
    'A password that the window keeps, in the keyring or for its session, is out of reach here, and requests that need it fail. To use such a profile, add it again with --replace --save-password.',
  examples: [
    'profiles',
    'profiles add office proxy.example.org:3128 --bypass localhost,.example.org',
    'profiles add tunnel - --save-password < proxy.txt',
    'profiles use office',
    'profiles use direct',
    'profiles copy office --as npm',
  ],
  configure: (command) =>
    command
      .addArgument(new Argument('[action]', 'what to do (default: list)').choices(Object.keys(OPERANDS)))
      .argument('[name]', 'a profile; for use, also "environment" or "direct"')
      .argument('[proxy]', 'for add: a URL, host:port, or - to read it from stdin')
      .option('--bypass <list>', 'for add: the hosts to reach directly, as in no_proxy')
      .option('--save-password', 'for add: keep the password in a file that only you can read')
      .option('--replace', 'for add: overwrite the profile of that name')
      .addOption(
        new Option('--as <tool>', 'for copy: whose settings to print')
          .choices(SNIPPETS.map(({ id }) => id))
          .default('env'),
      )
      .option('--reveal', 'for copy: do not mask the password'),
  run,
});
