import { withItems } from '../../pickle/pickle-dict.ts';
import { unpickle } from '../../pickle/unpickle.ts';
import { fieldsOf, type PickleValue } from '../../pickle/values.ts';
import { damaged } from '../file-record.ts';
import { isFields } from '../json-fields.ts';

const STOP = 0x2e;

export const TOO_OLD =
  'It was written by a requests-cache before 0.8, whose format Cachescope does not read. Use a later version for a new cache.';

export type ResponseFields = Map<string, PickleValue>;

/** The fields of a row's value, in the same shape whether it is a pickle or JSON. */
export function deserialize(value: Buffer): ResponseFields {
  const other = otherSerializerOf(value);
  if (other) throw damaged(`It was written with the ${other} serializer. Cachescope reads pickle and JSON.`);
  const stored = isJson(value) ? parseJson(value) : unpickle(value);
  // A response and its time, as a pair.
  if (Array.isArray(stored)) throw damaged(TOO_OLD);
  const fields = fieldsOf(stored);
  if (!fields.has('status_code') && !fields.has('url')) throw damaged('It holds no response.');
  return fields;
}

/**
 * `value` with a field set at its end, where it overrides an earlier one and disturbs nothing else.
 * Gives `undefined` where that is not safe: for a signed pickle, and for a pickle of a whole object.
 */
export function withField(value: Buffer, name: string, text: string): Buffer | undefined {
  if (isJson(value)) {
    const addition = `,\n  ${JSON.stringify(name)}: ${JSON.stringify(text)}\n}`;
    return Buffer.from(value.toString().trimEnd().slice(0, -1).trimEnd() + addition);
  }
  return value.at(-1) === STOP && unpickle(value) instanceof Map
    ? withItems(value, [[name, text]])
    : undefined;
}

/** A top-level field of indented JSON, on one line as Python writes it, with the digits and key order that parsing would lose. */
export function sourceOfField(value: Buffer, name: string): string | undefined {
  const label = `\n  "${name}": `;
  const start = isJson(value) ? value.indexOf(label) : -1;
  if (start < 0) return undefined;
  const [source] = value.toString('utf8', start + label.length).split(/,\n {2}"|\n\}/, 1);
  return source?.replace(/,\n */g, ', ').replace(/\n */g, '');
}

function isJson(value: Buffer): boolean {
  return value.toString('latin1', 0, 1) === '{';
}

function otherSerializerOf(value: Buffer): string | undefined {
  if (value.length > 4 && value.readUInt32LE() === value.length && value.at(-1) === 0) return 'BSON';
  return /^[a-z_]+:\s/.test(value.toString('latin1', 0, 40)) ? 'YAML' : undefined;
}

function parseJson(value: Buffer): PickleValue {
  try {
    return JSON.parse(value.toString(), (_, each: unknown) =>
      isFields(each) ? new Map(Object.entries(each)) : each,
    );
  } catch {
    throw damaged('Its JSON is malformed, or nests too deeply.');
  }
}
