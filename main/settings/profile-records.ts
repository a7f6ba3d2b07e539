import { isSameName } from '../../shared/contract/settings.ts';
import { CachescopeError, messageOf } from '../../shared/errors.ts';
import type { ProxyInfo } from '../../shared/proxy/info.ts';
import { toProxyInfo } from '../../shared/proxy/parse.ts';
import { DIRECT_PROFILE, ENVIRONMENT_PROFILE } from '../../shared/settings/list.ts';
import { isJsonObject, type JsonObject } from './json-object.ts';

const MAX_NAME_CHARS = 64;
const PLACES = ['keyring', 'file', 'session'] as const;

export interface SavedPassword {
  place: (typeof PLACES)[number];
  /** What the keyring made of the password, the password itself, or the id that a session knows it by. */
  text: string;
}

/** A profile as its file holds it. */
export interface ProfileRecord {
  name: string;
  proxy: Omit<ProxyInfo, 'password'>;
  bypass: string;
  password?: SavedPassword;
}

export function checkName(given: unknown): string {
  const name = typeof given === 'string' ? given.trim() : '';
  if (name === '' || name.length > MAX_NAME_CHARS || /\p{Cc}|^["']/u.test(name)) {
    const message = `A profile needs a name of 1 to ${MAX_NAME_CHARS} characters, on one line and not in quotes.`;
    throw new CachescopeError('INVALID_INPUT', message);
  }
  if (isSameName(name, DIRECT_PROFILE) || isSameName(name, ENVIRONMENT_PROFILE))
    throw new CachescopeError(
      'INVALID_INPUT',
      `“${name}” is the name for using no profile. Choose another name.`,
    );
  return name;
}

export function readRecords({ profiles = [] }: JsonObject, path: string): ProfileRecord[] {
  const mistake = (detail: string): CachescopeError =>
    new CachescopeError('INVALID_SETTING', `${path} has a mistake, and has not been changed. ${detail}`);
  if (!Array.isArray(profiles)) throw mistake('"profiles" must be a list.');
  const records: ProfileRecord[] = [];
  for (const item of profiles) {
    try {
      const record = readRecord(item);
      if (records.some(({ name }) => isSameName(name, record.name))) throw new Error('Its name is taken.');
      records.push(record);
    } catch (error) {
      throw mistake(`Profile ${records.length + 1}: ${messageOf(error)}`);
    }
  }
  return records;
}

function readRecord(item: unknown): ProfileRecord {
  if (!isJsonObject(item)) throw new Error('It must be an object.');
  const { name, proxy, bypass = '', password, ...strays } = item;
  const [stray] = Object.keys(strays);
  if (stray !== undefined) throw new Error(`"${stray}" is not one of name, proxy, bypass and password.`);
  if (typeof bypass !== 'string') throw new Error('"bypass" must be text.');
  if (typeof proxy !== 'string' && !hasHost(proxy)) throw new Error('"proxy" must be a URL, or have a host.');
  const { password: inline, ...address } = toProxyInfo(proxy);
  const saved = inline === undefined ? password : { place: 'file', text: inline };
  return { name: checkName(name), proxy: address, bypass, password: readPassword(saved) };
}

function hasHost(value: unknown): value is { host: string } {
  return isJsonObject(value) && typeof value.host === 'string';
}

function readPassword(saved: unknown): SavedPassword | undefined {
  if (saved === undefined) return undefined;
  const { place: given, text } = isJsonObject(saved) ? saved : {};
  const place = PLACES.find((known) => known === given);
  if (place !== undefined && typeof text === 'string') return { place, text };
  throw new Error('"password" must be like { "place": "file", "text": "…" }.');
}
