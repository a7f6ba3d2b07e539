import { firstHeader } from '../../../../shared/headers.ts';
import type { ForeignRecord } from '../../foreign/format.ts';
import { MAX_PICKLE_BYTES } from '../../pickle/unpickle.ts';
import { bytesOf, fieldsOf, type PickleValue } from '../../pickle/values.ts';
import { damaged } from '../file-record.ts';
import { pickledHeaders } from '../python.ts';
import { decodeContent } from './binary-text.ts';
import { type ResponseFields, sourceOfField } from './serializers.ts';

const MAX_JSON_DEPTH = 200;

/** A pickle can repeat a part by reference. No real document grows this much when it is written out. */
const MAX_JSON_GROWTH = 100;

type Content = Pick<ForeignRecord, 'bodyForm' | 'caveat' | 'problem'> & { bytes: Buffer };

/** With `decode_content`, 1.x keeps text and parsed JSON in `_decoded_content`, and only the rest in `_content`. */
export function contentOf(fields: ResponseFields, value: Buffer): Content {
  const decoded = fields.get('_decoded_content') ?? null;
  const stored = fields.get('_content');
  const headers = pickledHeaders(fields.get('headers'));
  const bytes = typeof stored === 'string' ? decodeContent(stored, headers) : bytesOf(stored);
  if (bytes === 'unsure') {
    const problem = 'Its body may be in base64 or in Base85, and nothing in the entry tells which.';
    return { bytes: Buffer.alloc(0), bodyForm: 'absent', problem };
  }
  if (bytes?.length || decoded === null)
    return { bytes: bytes ?? Buffer.alloc(0), bodyForm: bytes ? 'decoded' : 'absent' };

  const type = firstHeader(headers, 'content-type') ?? '';
  const text =
    typeof decoded === 'string' && !/^application\/.*json/.test(type)
      ? decoded
      : escapedAsPython(
          sourceOfField(value, '_decoded_content') ??
            jsonOf(decoded, Math.min(value.length * MAX_JSON_GROWTH, MAX_PICKLE_BYTES)),
        );
  const isAsSent =
    typeof decoded === 'string' &&
    (!/\P{ASCII}/u.test(text) || /^utf-?8$/i.test(String(fields.get('encoding'))));
  const caveat = isAsSent
    ? undefined
    : 'requests-cache stored this body after decoding it, so the bytes may differ from those that were sent.';
  return { bytes: Buffer.from(text), bodyForm: 'utf-8', caveat };
}

/** The tool gives its callers the result of `json.dumps`, which is ASCII, whichever library wrote the file. */
function escapedAsPython(json: string): string {
  return json.replace(/\\.|[\u0080-\uffff]/g, (found) => {
    if (found.length === 1) return `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`;
    return found === '\\/' ? '/' : found;
  });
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
