import { CachescopeError, messageOf } from '../errors.ts';
import { editDistance } from '../spelling.ts';
import { SETTINGS, type Setting } from './list.ts';
import { quoted } from './tables.ts';

const MAX_COMPARED_CHARS = 60;
const MAX_TYPOS = 3;

const BY_NAME = new Map<string, Setting>(
  SETTINGS.flatMap((setting) =>
    [setting.name, plainName(setting.name)].map((name) => [name, setting] as const),
  ),
);

/** Letter case, separators and the prefix of the variables make no difference to a name. */
function plainName(name: string): string {
  return name
    .normalize('NFKC')
    .toUpperCase()
    .replace(/[\s\p{Cf}_.-]/gu, '')
    .replace(/^CACHESCOPE/, '');
}

export function findSetting(name: string): Setting | undefined {
  return BY_NAME.get(name) ?? BY_NAME.get(plainName(name));
}

export function settingNamed(name: string): Setting {
  const setting = findSetting(name);
  if (setting !== undefined) return setting;
  throw new CachescopeError('INVALID_SETTING', describeUnknown(name));
}

/** `where` is a phrase such as ` in settings.json`. */
export function describeUnknown(name: string, where = ''): string {
  const plain = plainName(name).slice(0, MAX_COMPARED_CHARS);
  const nearest = SETTINGS.find((setting) => {
    const known = plainName(setting.name);
    return editDistance(plain, known) <= MAX_TYPOS || (plain.length > 4 && known.includes(plain));
  });
  const hint = nearest ? `Did you mean ${nearest.name}?` : '“cachescope config” lists them.';
  return `${quoted(name)}${where} is not a setting. ${hint}`;
}

export function readValue({ name, type }: Setting, given: unknown, where = ''): unknown {
  let value: unknown;
  try {
    value = type.parse(typeof given === 'string' ? unquoted(given) : given);
  } catch (cause) {
    throw new CachescopeError('INVALID_SETTING', `${name}${where}: ${messageOf(cause)}`, { cause });
  }
  if (value !== undefined) return value;
  throw new CachescopeError(
    'INVALID_SETTING',
    `${name}${where} must be ${type.expected}. It is ${quoted(given)}.`,
  );
}

/** Windows keeps the quotes of `set NAME="value"`, and adds them to a copied path. */
function unquoted(text: string): string {
  return text.trim().replace(/^(["'])(.*)\1$/, '$2');
}
