import type { ProxyInfo } from '../proxy/info.ts';

export type SettingOrigin = 'default' | 'file' | 'environment';

export interface SettingState {
  name: string;
  /** The default, if what was given cannot be read. */
  value: unknown;
  origin: SettingOrigin;
  /** Why the value that was given cannot be used. */
  problem: string | null;
}

export interface SettingsReport {
  path: string;
  /** Why the file cannot be read. It is not written while this is set. */
  problem: string | null;
  /** Names in the file that are not settings. */
  warnings: string[];
  settings: SettingState[];
}

/** Where a profile's password is. One is out of reach in a keyring or a session that this process lacks. */
export type PasswordPlace = 'none' | 'keyring' | 'file' | 'session' | 'out-of-reach';

export interface ProfileInfo {
  name: string;
  proxy: Omit<ProxyInfo, 'password'>;
  /** The hosts that are reached directly, written as in no_proxy. */
  bypass: string;
  password: PasswordPlace;
}

export interface ProfileList {
  profiles: ProfileInfo[];
  /** `environment`, `direct` or the name of a profile. */
  active: string;
  hasKeyring: boolean;
}

export interface ProfileDraft {
  name: string;
  /** The profile that is being edited. Without it, a name that is taken is refused. */
  replaces?: string;
  /** Without a password, the one that was saved is kept. An empty one removes it. */
  proxy: ProxyInfo;
  bypass: string;
  /** Where there is no keyring, save the password in a private file rather than for the session. */
  savePasswordInFile: boolean;
}

/** How the names of profiles are compared. */
export function isSameName(one: string, other: string): boolean {
  const plain = (name: string): string => name.trim().normalize().toLowerCase();
  return plain(one) === plain(other);
}
