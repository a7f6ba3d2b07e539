import { dirname, join } from 'node:path';
import type { ProfileDraft, ProfileInfo, ProfileList } from '../../shared/contract/settings.ts';
import { isSameName } from '../../shared/contract/settings.ts';
import { CachescopeError } from '../../shared/errors.ts';
import type { ProxyInfo } from '../../shared/proxy/info.ts';
import { toProxyInfo } from '../../shared/proxy/parse.ts';
import { DIRECT_PROFILE, ENVIRONMENT_PROFILE } from '../../shared/settings/list.ts';
import { JsonFile } from './json-file.ts';
import type { JsonObject } from './json-object.ts';
import { Passwords, type SystemKeyring } from './passwords.ts';
import { checkName, type ProfileRecord, readRecords, type SavedPassword } from './profile-records.ts';
import type { Settings } from './settings.ts';

interface Profile {
  name: string;
  proxy: ProxyInfo;
  bypass: string;
}

type Choice = ProfileRecord | typeof ENVIRONMENT_PROFILE | typeof DIRECT_PROFILE;

/** The named proxies of a home folder. The setting PROXY_PROFILE says which is active. */
export class Profiles {
  readonly #settings: Settings;
  readonly #file: JsonFile;
  readonly #passwords: Passwords;
  #read: { source: JsonObject; records: ProfileRecord[] } | undefined;

  constructor(settings: Settings, { keyring, now }: { keyring?: SystemKeyring; now?: () => number }) {
    this.#settings = settings;
    this.#file = new JsonFile(join(dirname(settings.path), 'profiles.json'), now);
    this.#passwords = new Passwords(keyring);
  }

  async list(): Promise<ProfileList> {
    const hasKeyring = await this.#passwords.hasKeyring();
    this.#file.refresh();
    const name = this.#settings.get('PROXY_PROFILE');
    const active = this.#choice(name) ?? name;
    const profiles = this.#records().map(({ password, ...rest }) => ({
      ...rest,
      password: this.#passwords.placeOf(password, hasKeyring),
    }));
    return { profiles, active: nameOf(active), hasKeyring };
  }

  /** Throws if the password is out of reach. */
  async withPassword(name: string): Promise<Profile> {
    const record = this.#named(name);
    await this.#passwords.unlock(record.password);
    return this.reveal(record);
  }

  async info(name: string): Promise<ProfileInfo> {
    const { password, ...profile } = this.#named(name);
    return { ...profile, password: this.#passwords.placeOf(password, await this.#passwords.hasKeyring()) };
  }

  /** Like `withPassword`, for a profile that needs no keyring or has been unlocked. */
  reveal(record: ProfileRecord): Profile {
    const password = this.#passwords.reveal(record);
    return {
      name: record.name,
      bypass: record.bypass,
      proxy: { ...record.proxy, ...(password && { password }) },
    };
  }

  /** The same object until the file or the setting changes. */
  active(): Choice {
    const name = this.#settings.get('PROXY_PROFILE');
    const choice = this.#choice(name);
    if (choice !== undefined) return choice;
    throw new CachescopeError(
      'INVALID_SETTING',
      `PROXY_PROFILE${this.#settings.whereGiven('PROXY_PROFILE')} is “${name}”, and no profile has that name. ${this.#choices()}`,
    );
  }

  async unlockActive(): Promise<void> {
    const choice = this.#choice(this.#settings.get('PROXY_PROFILE'));
    if (typeof choice === 'object') await this.#passwords.unlock(choice.password);
  }

  /** The value of PROXY_PROFILE that chooses `name`. */
  settingFor(name: string): string {
    this.#file.refresh();
    const choice = this.#choice(name) ?? this.#named(name);
    return choice === ENVIRONMENT_PROFILE ? '' : nameOf(choice);
  }

  activate(name: string): void {
    const value = this.settingFor(name);
    if (this.#settings.state('PROXY_PROFILE').origin === 'environment') {
      const message = `PROXY_PROFILE${this.#settings.whereGiven('PROXY_PROFILE')} decides which profile is active. Unset that variable first.`;
      throw new CachescopeError('INVALID_SETTING', message);
    }
    this.#choose(value);
  }

  async save(draft: ProfileDraft): Promise<void> {
    const name = checkName(draft.name);
    const { password: _, ...proxy } = toProxyInfo(draft.proxy);
    const old = draft.replaces === undefined ? undefined : this.#named(draft.replaces);
    const password = proxy.user === undefined ? undefined : await this.#passwordFor(draft, old);
    const record = { name, proxy, bypass: draft.bypass.trim(), password };
    const wasActive = old !== undefined && this.#isChosenInFile(old.name);
    this.#update((records) => {
      const index = records.findIndex((other) => other.name === old?.name);
      if (records.some((other, at) => at !== index && isSameName(other.name, name)))
        throw new CachescopeError(
          'INVALID_INPUT',
          `There is already a profile named “${name}”. Choose another name.`,
        );
      return index === -1 ? [...records, record] : records.with(index, record);
    });
    if (wasActive) this.#choose(name);
  }

  /** If it was the active one, the environment decides again. */
  remove(given: string): void {
    const { name } = this.#named(given);
    const wasActive = this.#isChosenInFile(name);
    this.#update((records) => records.filter((record) => record.name !== name));
    if (wasActive) this.#choose('');
  }

  async #passwordFor(
    draft: ProfileDraft,
    old: ProfileRecord | undefined,
  ): Promise<SavedPassword | undefined> {
    const movesToFile =
      draft.savePasswordInFile && this.#passwords.placeOf(old?.password, false) === 'session';
    const password = draft.proxy.password ?? (old && movesToFile ? this.#passwords.reveal(old) : undefined);
    if (password === undefined) return old?.password;
    return password === '' ? undefined : this.#passwords.save(password, draft.savePasswordInFile);
  }

  #isChosenInFile(name: string): boolean {
    const { origin, value } = this.#settings.state('PROXY_PROFILE');
    return origin === 'file' && isSameName(String(value), name);
  }

  #choose(value: string): void {
    if (value === '') this.#settings.unset('PROXY_PROFILE');
    else this.#settings.set('PROXY_PROFILE', value);
  }

  #choice(name: string): Choice | undefined {
    if (name === '' || isSameName(name, ENVIRONMENT_PROFILE)) return ENVIRONMENT_PROFILE;
    if (isSameName(name, DIRECT_PROFILE)) return DIRECT_PROFILE;
    return this.#find(name);
  }

  #named(name: string): ProfileRecord {
    const record = this.#find(name);
    if (record !== undefined) return record;
    throw new CachescopeError('NOT_FOUND', `There is no proxy profile named “${name}”. ${this.#choices()}`);
  }

  /** Looks at the file again before it gives up, since another process may just have added the profile. */
  #find(name: string): ProfileRecord | undefined {
    const find = (): ProfileRecord | undefined =>
      this.#records().find((record) => isSameName(record.name, name));
    if (find() === undefined) this.#file.refresh();
    return find();
  }

  #choices(): string {
    const names = this.#records().map(({ name }) => name);
    return names.length === 0 ? 'None has been saved yet.' : `The profiles are: ${names.join(', ')}.`;
  }

  #records(): ProfileRecord[] {
    const source = this.#file.read();
    if (this.#read?.source !== source) this.#read = { source, records: readRecords(source, this.#file.path) };
    return this.#read.records;
  }

  #update(change: (records: ProfileRecord[]) => ProfileRecord[]): void {
    this.#file.update((saved) => ({ ...saved, profiles: change(readRecords(saved, this.#file.path)) }));
  }
}

function nameOf(choice: ProfileRecord | string): string {
  return typeof choice === 'string' ? choice : choice.name;
}
