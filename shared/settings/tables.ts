import { RULE_MODES, type Rule } from '../rules.ts';
import { normalHostPattern, type Throttle } from '../throttles.ts';
import { type SettingType, TYPES } from './types.ts';

const MAX_ROWS = 500;
const MAX_QUOTED_CHARS = 60;

/** The type of each field of a row. */
type Fields<Row> = { [Key in keyof Row]-?: SettingType<NonNullable<Row[Key]>> };

/** A list of records, which is written as JSON and edited as a table. */
interface TableType<Row> extends SettingType<readonly Row[]> {
  fields: Fields<Row>;
}

interface Table<Row> {
  kind: string;
  example: Row;
  fields: Fields<Row>;
  required: readonly (keyof Row & string)[];
}

function table<Row>(declared: Table<Row>): TableType<Row> {
  return {
    kind: declared.kind,
    fields: declared.fields,
    expected: `a JSON list such as ${JSON.stringify([declared.example])}`,
    parse(given) {
      const rows = typeof given === 'string' ? fromJson(given) : given;
      if (!Array.isArray(rows)) return undefined;
      if (rows.length > MAX_ROWS) throw new Error(`There are more than ${MAX_ROWS} rows. Use wildcards.`);
      return rows.map((row, index) => readRow(declared, row, `row ${index + 1}`));
    },
    format: (rows) => (rows.length === 0 ? '' : JSON.stringify(rows)),
  };
}

function fromJson(text: string): unknown {
  try {
    return JSON.parse(text || '[]');
  } catch {
    return undefined;
  }
}

function readRow<Row>({ fields, required, example }: Table<Row>, given: unknown, where: string): Row {
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    throw new Error(`${where} must be an object such as ${JSON.stringify(example)}.`);
  const types = Object.entries<SettingType<unknown>>(fields);
  const row: Record<string, unknown> = {};
  for (const [spelled, raw] of Object.entries(given)) {
    const [key, type] = types.find(([name]) => name.toLowerCase() === spelled.toLowerCase()) ?? [];
    if (key === undefined || type === undefined)
      throw new Error(`${where} has ${quoted(spelled)}, which is none of ${Object.keys(fields).join(', ')}.`);
    const value: unknown = typeof raw === 'string' ? raw.trim() : raw;
    if (value === undefined || value === null || value === '') continue;
    row[key] = type.parse(value);
    if (row[key] === undefined)
      throw new Error(`${key} in ${where} must be ${type.expected}. It is ${quoted(value)}.`);
  }
  const missing = required.find((key) => row[key] === undefined);
  if (missing !== undefined) throw new Error(`${where} needs a ${missing}, such as ${example[missing]}.`);
  // Every field has been read by its own type, and the required ones are there.
  return row as Row;
}

export function quoted(value: unknown): string {
  const text = JSON.stringify(value) ?? 'missing';
  return text.length > MAX_QUOTED_CHARS ? `${text.slice(0, MAX_QUOTED_CHARS)}…` : text;
}

const HOST_PATTERN: SettingType<string> = {
  kind: 'text',
  expected: 'a host without a scheme or a path, such as api.example.org, *.example.org or *',
  parse: (given) => (typeof given === 'string' ? normalHostPattern(given) : undefined),
  format: String,
};

export const NAMES: SettingType<string[]> = {
  kind: 'text',
  expected: 'a list of names',
  parse(given) {
    const names: unknown = typeof given === 'string' ? given.split(/[\s,]+/).filter(Boolean) : given;
    return Array.isArray(names) && names.every((name) => typeof name === 'string') ? names : undefined;
  },
  format: (names) => names.join(', '),
};

export const RULE_TABLE = table<Rule>({
  kind: 'rules',
  example: { pattern: 'example.org/docs/*', mode: 'aggressive' },
  required: ['pattern', 'mode'],
  fields: {
    pattern: TYPES.text(),
    mode: TYPES.choice(...(Object.keys(RULE_MODES) as Rule['mode'][])),
    maxAge: TYPES.seconds(),
    ignoreParams: NAMES,
    ignoreCookies: NAMES,
    badText: TYPES.text(),
  },
});

export const THROTTLE_TABLE = table<Throttle>({
  kind: 'throttles',
  example: { host: 'api.example.org', minimumSpacing: 2 },
  required: ['host'],
  fields: {
    host: HOST_PATTERN,
    minimumSpacing: TYPES.seconds({ max: 86_400 }),
    perHour: TYPES.integer({ min: 1 }),
    perDay: TYPES.integer({ min: 1 }),
    maxWait: TYPES.seconds({ max: 86_400 }),
  },
});
