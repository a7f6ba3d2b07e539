import { join } from 'node:path';
import type { Command } from 'commander';
import { COMMANDS } from '../../app/cli/commands/index.ts';
import { createProgram } from '../../app/cli/program.ts';
import { ROOT } from '../../app/installation.ts';
import { CALLS } from '../../shared/contract/calls.ts';
import { ERROR_CODES } from '../../shared/errors.ts';
import { SETTINGS } from '../../shared/settings/list.ts';
import { libraryNames } from './library.ts';

export const SNAPSHOT_PATH = join(ROOT, 'test/fixtures/public-api.txt');

/** Everything that a user's program or script may name, sorted. */
export function publicNames(): string[] {
  const names = [
    ...libraryNames(ROOT),
    ...[...globalFlags(), ...COMMANDS.flatMap(commandNames)].map((name) => `command: ${name}`),
    ...Object.keys(CALLS).map((name) => `call: ${name}`),
    ...SETTINGS.map(({ name }) => `setting: ${name}`),
    ...Object.keys(ERROR_CODES).map((code) => `error: ${code}`),
  ];
  return [...new Set(names)].sort();
}

function commandNames(command: Command): string[] {
  const flags = command.options.flatMap(({ short, long }) => [short ?? [], long ?? []].flat());
  const parts = [...flags, ...command.commands.flatMap(commandNames)];
  return [command.name(), ...command.aliases(), ...parts.map((part) => `${command.name()} ${part}`)];
}

function globalFlags(): string[] {
  return (
    createProgram()
      .helpInformation()
      .match(/(?<=^ {2}(?:-\w, )?)--?[\w-]+/gm) ?? []
  );
}
