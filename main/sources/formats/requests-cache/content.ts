import { firstHeader } from '../../../../shared/headers.ts';
import type { ForeignRecord } from '../../foreign/format.ts';
import { MAX_PICKLE_BYTES } from '../../pickle/unpickle.ts';
import { bytesOf, fieldsOf, type PickleValue } from '../../pickle/values.ts';
import { damaged } from '../file-record.ts';
import { pickledHeaders } from '../python.ts';
import { type ResponseFields, sourceOfField } from './serializers.ts';

const MAX_JSON_DEPTH = 200;

/** A pickle can repeat a part by reference. No real document grows this much when it is written out. */
const MAX_JSON_GROWTH = 100;

interface Content {
  bytes: Buffer;
  bodyForm: ForeignRecord['bodyForm'];
}

/** With `decode_content`, 1.x keeps text and parsed JSON in `_decoded_content`, and only the rest in `_content`. */
export function contentOf(fields: ResponseFields, value: Buffer): Content {
  const decoded = fields.get('_decoded_content') ?? null;
  const stored = fields.get('_content');
  const bytes = typeof stored === 'string' ? decodeBase85(stored) : bytesOf(stored);
  if (bytes?.length || decoded === null)
    return { bytes: bytes ?? Buffer.alloc(0), bodyForm: bytes ? 'decoded' : 'absent' };

  const type = firstHeader(pickledHeaders(fields.get('headers')), 'content-type') ?? '';
  const text =
    typeof decoded === 'string' && !/^application\/.*json/.test(type)
      ? decoded
      : (sourceOfField(value, '_decoded_content') ??
        jsonOf(decoded, Math.min(value.length * MAX_JSON_GROWTH, MAX_PICKLE_BYTES)));
  return { bytes: Buffer.from(text), bodyForm: 'utf-8' };
}

function jsonOf(document: PickleValue, maxCharacters: number): string {
  let characters = 0;
  function write(value: PickleValue, depth: number): string {
    characters += typeof value === 'string' ? value.length + 1 : 1;
    if (depth > MAX_JSON_DEPTH || characters > maxCharacters)
      throw damaged(`Its JSON body repeats itself, or nests deeper than the limit of ${MAX_JSON_DEPTH}.`);
    const inner = (each: PickleValue): string => write(each, depth + 1);
    if (Array.isArray(value)) return `[${value.map(inner).join(', ')}]`;
    if (value instanceof Map)
      return `{${[...fieldsOf(value)].map((pair) => pair.map(inner).join(': ')).join(', ')}}`;
    if (typeof value === 'object' && value !== null)
      throw damaged('Its JSON body holds something that is not JSON.');
    return typeof value === 'string' ? JSON.stringify(value) : String(value);
  }
  return write(document, 0);
}

const ALPHABET = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~';
const DIGITS = Int8Array.from({ length: 128 }, (_, code) => ALPHABET.indexOf(String.fromCharCode(code)));
const BASE = ALPHABET.length;

/** Python's `base64.b85decode`: five digits for four bytes, and a short last group is padded with the highest. */
function decodeBase85(text: string): Buffer {
  const groups = Math.ceil(text.length / 5);
  const bytes = Buffer.alloc(groups * 4);
  for (let group = 0; group < groups; group++) {
    let word = 0;
    for (let index = group * 5; index < group * 5 + 5; index++) {
      const digit = index < text.length ? (DIGITS[text.charCodeAt(index)] ?? -1) : BASE - 1;
      word = word * BASE + digit;
      if (digit < 0 || word > 0xffffffff) throw damaged('Its body is not valid Base85.');
    }
    bytes.writeUInt32BE(word, group * 4);
  }
  return bytes.subarray(0, text.length - groups);
}
