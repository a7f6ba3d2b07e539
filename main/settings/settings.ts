import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { SettingOrigin, SettingState, SettingsReport } from '../../shared/contract/settings.ts';
import { CachescopeError, messageOf } from '../../shared/errors.ts';
import { SETTINGS, type Setting, type SettingName, type SettingValue } from '../../shared/settings/list.ts';
import { describeUnknown, findSetting, readValue, settingNamed } from '../../shared/settings/read.ts';
import { JsonFile } from './json-file.ts';
import type { JsonObject } from './json-object.ts';

export interface SettingsOptions {
  env?: NodeJS.ProcessEnv;
  /** Paces the look for changes. */
  now?: () => number;
}

/** JSON has no comments, so people write them as members. */
const REMARK = /^(?:[$_#]|\/\/)/;

/** The settings of a home folder, as they are now. The environment beats the file, which beats the default. */
export class Settings {
  readonly env: NodeJS.ProcessEnv;
  readonly #file: JsonFile;
  /** Spares each request the work of reading a value again. */
  readonly #known = new Map<SettingName, { source: unknown; value: unknown }>();

  constructor(home: string, { env = process.env, now }: SettingsOptions = {}) {
    this.env = env;
    this.#file = new JsonFile(join(home, 'settings.json'), now);
  }

  get path(): string {
    return this.#file.path;
  }

  /** Throws if the value has a mistake, or if the file that may hold it cannot be read. */
  get<Name extends SettingName>(name: Name): SettingValue<Name> {
    const setting = settingNamed(name);
    const source = this.#variable(setting) ?? this.#file.read();
    let known = this.#known.get(name);
    if (known?.source !== source) {
      known = { source, value: this.#value(setting) };
      this.#known.set(name, known);
    }
    return known.value as SettingValue<Name>;
  }

  /** The same value until the file changes. */
  revision(): unknown {
    return this.#file.content();
  }

  isSet(name: SettingName): boolean {
    return this.#origin(settingNamed(name)) !== 'default';
  }

  /** For work that should go on in spite of a mistake, such as showing a body. */
  getOrDefault<Name extends SettingName>(name: Name): SettingValue<Name> {
    return this.state(name).value as SettingValue<Name>;
  }

  state(name: string): SettingState {
    const setting = settingNamed(name);
    let origin: SettingOrigin = 'default';
    try {
      origin = this.#origin(setting);
      return { name: setting.name, value: this.#value(setting), origin, problem: null };
    } catch (error) {
      return { name: setting.name, value: setting.default, origin, problem: messageOf(error) };
    }
  }

  /** Where a value was given, as a phrase to follow the setting's name. */
  whereGiven(name: string): string {
    const setting = settingNamed(name);
    return this.#variable(setting) === undefined ? ` in ${this.path}` : ` (from ${setting.variable})`;
  }

  /** Never throws: what is wrong is in the report. */
  report(): SettingsReport {
    this.#file.refresh();
    const report = { path: this.path, settings: SETTINGS.map(({ name }) => this.state(name)) };
    try {
      return { ...report, problem: null, warnings: this.warnings() };
    } catch (error) {
      return { ...report, problem: messageOf(error), warnings: [] };
    }
  }

  warnings(): string[] {
    return Object.keys(this.#file.read())
      .filter((key) => findSetting(key) === undefined && !REMARK.test(key))
      .map((key) => describeUnknown(key, ` in ${this.path}`));
  }

  /** The value that `set` would save. */
  check(name: string, given: unknown): unknown {
    const setting = settingNamed(name);
    return withFullPath(setting, readValue(setting, given), process.cwd());
  }

  set(name: string, given: unknown): void {
    const setting = settingNamed(name);
    const value = this.check(name, given);
    this.#file.update((saved) => ({ ...without(saved, setting), [setting.name]: value }));
  }

  /** Reads and saves under one lock, so that another process's change is not lost. */
  change<Name extends SettingName>(
    name: Name,
    edit: (value: SettingValue<Name>) => SettingValue<Name>,
  ): void {
    this.#file.update((saved) => ({
      ...without(saved, settingNamed(name)),
      [name]: this.check(name, edit(this.get(name))),
    }));
  }

  /** Takes a name that is no setting too, if the file has it. */
  unset(name: string): void {
    this.#file.update((saved) => {
      const { [name]: removed, ...rest } = saved;
      const isStray = removed !== undefined && findSetting(name) === undefined;
      return isStray ? rest : without(saved, settingNamed(name));
    });
  }

  #variable({ variable }: Setting): string | undefined {
    return this.env[variable]?.trim() || undefined;
  }

  #origin(setting: Setting): SettingOrigin {
    if (this.#variable(setting) !== undefined) return 'environment';
    return keysFor(this.#file.read(), setting).length > 0 ? 'file' : 'default';
  }

  #value(setting: Setting): unknown {
    const where = this.whereGiven(setting.name);
    const variable = this.#variable(setting);
    if (variable !== undefined)
      return withFullPath(setting, readValue(setting, variable, where), process.cwd());

    const saved = this.#file.read();
    const [key, again] = keysFor(saved, setting);
    if (key === undefined) return setting.default;
    if (again === undefined)
      return withFullPath(setting, readValue(setting, saved[key], where), dirname(this.path));
    throw new CachescopeError(
      'INVALID_SETTING',
      `${setting.name}${where} is given twice, as "${key}" and as "${again}". Remove one.`,
    );
  }
}

/** A member that is null gives no value. */
function keysFor(saved: JsonObject, setting: Setting): string[] {
  return Object.keys(saved).filter((key) => saved[key] !== null && namesSetting(key, setting));
}

function without(saved: JsonObject, setting: Setting): JsonObject {
  return Object.fromEntries(Object.entries(saved).filter(([key]) => !namesSetting(key, setting)));
}

function namesSetting(key: string, setting: Setting): boolean {
  return !REMARK.test(key) && findSetting(key) === setting;
}

function withFullPath({ type }: Setting, value: unknown, folder: string): unknown {
  if (type.kind !== 'path' || typeof value !== 'string' || value === '') return value;
  return resolve(folder, value.replace(/^~(?=[/\\])/, homedir));
}
