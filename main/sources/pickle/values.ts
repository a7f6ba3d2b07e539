import { isUtf8 } from 'node:buffer';

/**
 * What a pickle holds. Bytes and Python 2 strings are Buffers; lists, tuples and sets are arrays; dicts are
 * Maps, so no key reaches a prototype. Values can contain themselves: pick fields, and never walk them all.
 */
export type PickleValue =
  | null
  | boolean
  | number
  | bigint
  | string
  | Buffer
  | PickleValue[]
  | Map<PickleValue, PickleValue>
  | PickleObject;

/** A global, or a call of one, written down instead of carried out. */
export class PickleObject {
  /** Such as `collections.OrderedDict`. Empty where the callee is no global. */
  readonly name: string;
  /** Absent for a global that was not called. */
  readonly args: PickleValue[] | undefined;
  state: PickleValue = null;
  /** What was added to it as to a list, or as to a dict. */
  items?: PickleValue[];
  entries?: Map<PickleValue, PickleValue>;

  constructor(name: string, args?: PickleValue[]) {
    this.name = name;
    this.args = args;
  }
}

/** A string, or a Python 2 string read as UTF-8 if it can be, and as Latin-1 if not. */
export function textOf(value: PickleValue | undefined): string | undefined {
  if (Buffer.isBuffer(value)) return value.toString(isUtf8(value) ? 'utf8' : 'latin1');
  return typeof value === 'string' ? value : undefined;
}

/** Bytes, also in the form of the calls that Python 3 writes for them in protocols 0 to 2. */
export function bytesOf(value: PickleValue | undefined): Buffer | undefined {
  if (Buffer.isBuffer(value)) return value;
  if (!(value instanceof PickleObject) || !value.args) return undefined;
  const [text] = value.args;
  if (value.name === '_codecs.encode' && typeof text === 'string') return Buffer.from(text, 'latin1');
  return /^(builtins|__builtin__)\.bytes$/.test(value.name) && text === undefined
    ? Buffer.alloc(0)
    : undefined;
}

export function itemsOf(value: PickleValue | undefined): PickleValue[] {
  if (value instanceof PickleObject) return value.items ?? [];
  return Array.isArray(value) ? value : [];
}

/** The text keys of a dict or a subclass of dict, or the attributes of another object. Empty for the rest. */
export function fieldsOf(value: PickleValue | undefined): Map<string, PickleValue> {
  const dict = value instanceof PickleObject ? (value.entries ?? value.state) : value;
  const fields = new Map<string, PickleValue>();
  for (const [key, field] of dict instanceof Map ? dict : []) {
    const name = textOf(key);
    if (name !== undefined) fields.set(name, field);
  }
  return fields;
}
