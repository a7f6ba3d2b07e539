import { addAbortSignal } from 'node:stream';
import { text } from 'node:stream/consumers';
import { Argument, Option } from 'commander';
import { cachescopeHome } from '../../../main/home.ts';
import { isSameName } from '../../../main/settings/profile-records.ts';
import type { Profiles } from '../../../main/settings/profiles.ts';
import type { PasswordPlace, ProfileInfo } from '../../../shared/contract/settings.ts';
import { printable } from '../../../shared/printable.ts';
import { formatProxy, parseProxy } from '../../../shared/proxy/parse.ts';
import { SNIPPETS } from '../../../shared/proxy/snippets.ts';
import { MASK } from '../../../shared/secrets.ts';
import { defineCommand, type Invocation, UsageError } from '../command.ts';
import { checkOperands } from '../operands.ts';
import { type Column, table } from '../table.ts';
import { print, printJson, tell } from '../terminal.ts';

interface ProfilesOptions {
  bypass?: string;
  savePassword?: boolean;
  replace?: boolean;
  as: string;
  reveal?: boolean;
}

type Call = Invocation<ProfilesOptions>;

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

async function list(store: Profiles, json: boolean | undefined): Promise<void> {
  const { profiles, active } = await store.list();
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
  store: Profiles,
  { args: [, name = '', given = ''], options, signal }: Call,
): Promise<void> {
  const proxy = parseProxy(given === '-' ? await text(addAbortSignal(signal, process.stdin)) : given);
  const { savePassword = false, replace, bypass } = options;
  if (proxy.password !== undefined && !savePassword) {
    throw new UsageError(
      'The command line cannot reach the system keyring. Add --save-password to keep the password in a file that only you can read, or add the profile in the desktop app.',
    );
  }
  const old = (await store.list()).profiles.find((profile) => isSameName(profile.name, name));
  if (old && !replace) throw new UsageError(`There is already a profile named “${old.name}”. Add --replace.`);
  await store.save({
    name,
    replaces: old?.name,
    proxy,
    bypass: bypass ?? old?.bypass ?? '',
    savePasswordInFile: savePassword,
  });
}

async function copy(
  store: Profiles,
  name: string,
  { as, reveal = false, json }: Call['options'],
): Promise<void> {
  const { proxy, bypass } = reveal ? await store.withPassword(name) : store.withMask(name);
  const snippet = SNIPPETS.find(({ id }) => id === as)?.render(proxy, bypass, reveal) ?? '';
  await (json ? printJson({ snippet }) : print([printable(snippet)]));
  if (proxy.password === MASK) tell('The password is masked. Add --reveal to include it.');
}

async function run(call: Call): Promise<void> {
  const [action = 'list', ...operands] = call.args;
  checkOperands('profiles', OPERANDS, action, operands);
  const [name = ''] = operands;
  const { Configuration } = await import('../../../main/settings/configuration.ts');
  const { profiles } = new Configuration(cachescopeHome());

  if (action === 'copy') return copy(profiles, name, call.options);
  if (action === 'add') await add(profiles, call);
  if (action === 'use') profiles.activate(name);
  if (action === 'remove') profiles.remove(name);
  await list(profiles, call.options.json);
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
