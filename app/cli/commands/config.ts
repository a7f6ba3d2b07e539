import { Argument } from 'commander';
import { cachescopeHome } from '../../../main/home.ts';
import type { Settings } from '../../../main/settings/settings.ts';
import type { SettingState } from '../../../shared/contract/settings.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import { oneLine } from '../../../shared/printable.ts';
import { findSetting, settingNamed } from '../../../shared/settings/read.ts';
import { defineCommand, type Invocation } from '../command.ts';
import { checkOperands } from '../operands.ts';
import { type Column, table } from '../table.ts';
import { print, printJson, tell } from '../terminal.ts';

const OPERANDS = { list: [], get: ['NAME'], set: ['NAME', 'VALUE'], unset: ['NAME'], path: [] };

function shown({ name, value }: SettingState): string {
  return settingNamed(name).type.format(value);
}

const COLUMNS: Column<SettingState>[] = [
  { title: 'SETTING', text: ({ name }) => name },
  {
    title: 'VALUE',
    text: (state) => (state.problem === null ? shown(state) || null : '?'),
    style: ({ problem }) => (problem === null ? undefined : 'red'),
    elastic: true,
  },
  {
    title: 'FROM',
    text: ({ name, origin }) => (origin === 'environment' ? settingNamed(name).variable : origin),
    style: ({ origin }) => (origin === 'default' ? 'dim' : undefined),
  },
];

async function list(settings: Settings, json: boolean): Promise<void> {
  const report = settings.report();
  if (report.problem !== null) throw new CachescopeError('INVALID_SETTING', report.problem);
  await (json ? printJson(report.settings) : print(table(COLUMNS, report.settings)));
  for (const warning of report.warnings) tell(warning);
  const problems = report.settings.flatMap(({ problem }) => problem ?? []);
  if (problems.length > 0) throw new CachescopeError('INVALID_SETTING', problems.join('\n'));
}

function get(settings: Settings, name: string, json: boolean): Promise<void> {
  const state = settings.state(name);
  if (state.problem !== null) throw new CachescopeError('INVALID_SETTING', state.problem);
  const { value } = state;
  return json
    ? printJson(state)
    : print([oneLine(typeof value === 'string' ? value : JSON.stringify(value))]);
}

async function confirm(settings: Settings, name: string, json: boolean): Promise<void> {
  const state = settings.state(name);
  if (state.origin === 'environment')
    tell(`The file is saved, but ${settingNamed(name).variable} is set, and overrides it.`);
  else if (!json) tell(`${state.name} is now ${shown(state) || 'empty'}.`);
  if (json) await printJson(state);
}

async function run({ args: [action = 'list', ...operands], options }: Invocation): Promise<void> {
  checkOperands('config', OPERANDS, action, operands);
  const [name = '', value] = operands;
  const { json = false } = options;
  const { Configuration } = await import('../../../main/settings/configuration.ts');
  const settings = new Configuration(cachescopeHome());

  if (action === 'list') return list(settings, json);
  if (action === 'get') return get(settings, name, json);
  if (action === 'path') return json ? printJson({ path: settings.path }) : print([oneLine(settings.path)]);
  if (action === 'set') settings.set(name, value);
  else settings.unset(name);
  if (findSetting(name) !== undefined) await confirm(settings, name, json);
}

export const config = defineCommand({
  name: 'config',
  summary: 'List, read and change the settings',
  details: 'An environment variable beats the settings file, which beats the default.',
  examples: [
    'config',
    'config set TIMEOUT 2min',
    'config get TIMEOUT',
    'config unset TIMEOUT',
    'config path',
  ],
  configure: (command) =>
    command
      .addArgument(new Argument('[action]', 'what to do (default: list)').choices(Object.keys(OPERANDS)))
      .argument('[name]', 'a setting, in any letter case')
      .argument('[value]', 'its new value'),
  run,
});
