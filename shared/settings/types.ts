import { parseDuration, parseSize } from '../filter/quantities.ts';

/** What a setting can hold. A value is any JSON, so a list of records is a type like the others. */
export interface SettingType<Value> {
  /** Names the type in the docs, and picks its editor in the window. */
  kind: string;
  /** Completes "… must be". */
  expected: string;
  /** The value that JSON or trimmed text stands for, if any. It may throw to be more exact than `expected`. */
  parse(given: unknown): Value | undefined;
  /** Text that `parse` turns into the same value. */
  format(value: Value): string;
  choices?: readonly string[];
}

interface Range {
  min?: number;
  max?: number;
}

type Units = readonly (readonly [name: string, factor: number])[];

const TIME_UNITS: Units = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
];
const SIZE_UNITS: Units = [
  ['GB', 1e9],
  ['GiB', 2 ** 30],
  ['MB', 1e6],
  ['MiB', 2 ** 20],
  ['kB', 1e3],
  ['KiB', 2 ** 10],
];

/** Unlike the sizes and times that lists show, this never rounds. */
function inLargestUnit(amount: number, units: Units, smallest: string): string {
  const [name, factor] = units.find(([, factor]) => amount > 0 && amount % factor === 0) ?? [smallest, 1];
  return `${amount / factor} ${name}`;
}

/** `6 d 22 h 40 min` */
function inEveryUnit(seconds: number): string {
  if (seconds < 60 || !Number.isInteger(seconds)) return `${seconds} s`;
  const parts = TIME_UNITS.map(([name, factor], index) => ({
    name,
    count: Math.floor((seconds % (TIME_UNITS[index - 1]?.[1] ?? Infinity)) / factor),
  }));
  return parts.flatMap(({ name, count }) => (count > 0 ? `${count} ${name}` : [])).join(' ');
}

function numeric(
  type: Pick<SettingType<number>, 'kind' | 'expected' | 'format'>,
  { min = 0, max = Number.MAX_SAFE_INTEGER }: Range,
  fromText: (text: string) => number | undefined,
): SettingType<number> {
  const range =
    max === Number.MAX_SAFE_INTEGER
      ? `at least ${type.format(min)}`
      : `from ${type.format(min)} to ${type.format(max)}`;
  return {
    ...type,
    expected: `${type.expected}, ${range}`,
    parse(given) {
      const amount =
        typeof given === 'string' || typeof given === 'number' ? fromText(`${given}`) : undefined;
      return amount !== undefined && amount >= min && amount <= max ? amount : undefined;
    },
  };
}

function textual(
  kind: string,
  expected: string,
  accepts = (_: string): boolean => true,
): SettingType<string> {
  return {
    kind,
    expected,
    parse(given) {
      if (typeof given !== 'string' || /\p{Cc}/u.test(given)) return undefined;
      return given === '' || accepts(given) ? given : undefined;
    },
    format: (value) => value,
  };
}

function secondsFrom(text: string): number | undefined {
  const ms = parseDuration(/^[\d.]+$/.test(text) ? `${text}s` : text);
  return ms === undefined ? undefined : ms / 1000;
}

/** A size, `off` for none, or empty for one that is not given. */
function limitOf(size: SettingType<number>): SettingType<number | 'off' | ''> {
  return {
    kind: 'limit',
    expected: `off, or ${size.expected}`,
    parse(given) {
      if (given === '') return given;
      const isOff = given === false || (typeof given === 'string' && given.toLowerCase() === 'off');
      return isOff ? 'off' : size.parse(given);
    },
    format: (limit) => (typeof limit === 'number' ? size.format(limit) : limit),
  };
}

/** Each makes a type. To add one, add a row here, and an editor if a text box will not do. */
export const TYPES = {
  boolean: (): SettingType<boolean> => ({
    kind: 'boolean',
    expected: 'true or false',
    parse(given) {
      const word = typeof given === 'object' ? '' : String(given).toLowerCase();
      if (['true', 'yes', 'on', '1'].includes(word)) return true;
      return ['false', 'no', 'off', '0'].includes(word) ? false : undefined;
    },
    format: String,
  }),

  integer: (range: Range = {}): SettingType<number> =>
    numeric({ kind: 'integer', expected: 'a whole number', format: String }, range, (text) =>
      /^-?\d+$/.test(text) ? Number(text) : undefined,
    ),

  seconds: (range: Range = {}): SettingType<number> =>
    numeric(
      {
        kind: 'seconds',
        expected: 'seconds or a time such as 2 min',
        format: inEveryUnit,
      },
      range,
      secondsFrom,
    ),

  bytes: (range: Range = {}): SettingType<number> =>
    numeric(
      {
        kind: 'bytes',
        expected: 'bytes or a size such as 50 MB',
        format: (bytes) => inLargestUnit(bytes, SIZE_UNITS, 'B'),
      },
      range,
      // There are no fractions of a byte, so 1.500 has a thousands separator or has lost its unit.
      (text) => (/\.\d+$/.test(text) ? undefined : parseSize(text)),
    ),

  limit: (range: Range = {}): SettingType<number | 'off' | ''> => limitOf(TYPES.bytes(range)),

  text: (): SettingType<string> => {
    const type = textual('text', 'one line of text');
    return { ...type, parse: (given) => type.parse(given)?.normalize() };
  },

  url: (): SettingType<string> =>
    textual('url', 'an http or https URL', (text) => /^https?:\/\//i.test(text) && URL.canParse(text)),

  path: (): SettingType<string> => textual('path', 'the path of a file'),

  choice: <const Choice extends string>(...choices: Choice[]): SettingType<Choice> => ({
    kind: 'choice',
    expected: `one of ${choices.join(', ')}`,
    parse: (given) =>
      choices.find((choice) => typeof given === 'string' && choice.toLowerCase() === given.toLowerCase()),
    format: (value) => value,
    choices,
  }),
};
