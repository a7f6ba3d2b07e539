import { Argument } from 'commander';
import type { SettingState, SettingsReport } from '../../../shared/contract/settings.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import { oneLine } from '../../../shared/printable.ts';
import { findSetting, settingNamed } from '../../../shared/settings/read.ts';
import { defineCommand, type Invocation } from '../command.ts';
import { checkOperands } from '../operands.ts';
import { type Column, table } from '../table.ts';
import { print, printJson, tell } from '../terminal.ts';
import { withInspector } from '../with-cache.ts';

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

async function list(report: SettingsReport, json: boolean): Promise<void> {
  if (report.problem !== null) throw new CachescopeError('INVALID_SETTING', report.problem);
  await (json ? printJson(report.settings) : print(table(COLUMNS, report.settings)));
  for (const warning of report.warnings) tell(warning);
  const problems = report.settings.flatMap(({ problem }) => problem ?? []);
  if (problems.length > 0) throw new CachescopeError('INVALID_SETTING', problems.join('\n'));
}

function get(state: SettingState, json: boolean): Promise<void> {
  if (state.problem !== null) throw new CachescopeError('INVALID_SETTING', state.problem);
  const { value } = state;
  return json
    ? printJson(state)
    : print([oneLine(typeof value === 'string' ? value : JSON.stringify(value))]);
}

async function confirm(state: SettingState, json: boolean): Promise<void> {
  if (state.origin === 'environment')
    tell(`The file is saved, but ${settingNamed(state.name).variable} is set, and overrides it.`);
  else if (!json) tell(`${state.name} is now ${shown(state) || 'empty'}.`);
  if (json) await printJson(state);
}

async function run({ args: [action = 'list', ...operands], options }: Invocation): Promise<void> {
  checkOperands('config', OPERANDS, action, operands);
  const [name = '', value] = operands;
  const { json = false } = options;
  const report = await withInspector(options, ({ call }) => {
    if (action === 'set') return call('changeSetting', { name, value });
    return action === 'unset' ? call('resetSetting', { name }) : call('settings', {});
  });
  if (action === 'list') return list(report, json);
  if (action === 'path') return json ? printJson({ path: report.path }) : print([oneLine(report.path)]);
  // `unset` also takes a name that is no setting, if the file has it.
  const setting = action === 'get' ? settingNamed(name) : findSetting(name);
  const state = report.settings.find((each) => each.name === setting?.name);
  if (state !== undefined) await (action === 'get' ? get(state, json) : confirm(state, json));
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
