import { isUtf8 } from 'node:buffer';
import type { HeaderList } from '../../../../shared/headers.ts';
import { firstHeader, hasHeader } from '../../../../shared/headers.ts';
import { damaged } from '../file-record.ts';

// In JSON, requests-cache writes a body in Base85 up to 1.2, and in base64 from 1.3. No field says which.

const BASE85 = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~';
const DIGITS = Int8Array.from({ length: 128 }, (_, code) => BASE85.indexOf(String.fromCharCode(code)));
/** The odds are below one in a million that Base85 uses so many different digits, and only those of base64. */
const TELLING_DIGITS = 40;
const TELLING_LENGTH = 24;

/** Many texts are valid in both. Then the declared length decides, or else which of the two readings is text. */
export function decodeContent(text: string, headers: HeaderList): Buffer | 'unsure' {
  const [as64, as85] = [decodeBase64(text), decodeBase85(text)];
  if (text === '' || as64 === undefined || as85 === undefined) {
    const only = as64 ?? as85;
    if (only === undefined) throw damaged('Its body is neither valid Base85 nor valid base64.');
    return only;
  }
  const declared = hasHeader(headers, 'content-encoding')
    ? Number.NaN
    : Number(firstHeader(headers, 'content-length'));
  // A few bytes can be text by chance.
  const mayTellText =
    text.length >= TELLING_LENGTH || /^text\/|json|xml/i.test(firstHeader(headers, 'content-type') ?? '');
  for (const fits of [
    (bytes: Buffer) => bytes.length === declared,
    (bytes: Buffer) => mayTellText && isText(bytes),
  ]) {
    if (fits(as64) !== fits(as85)) return fits(as64) ? as64 : as85;
  }
  return new Set(text.slice(0, 10_000)).size >= TELLING_DIGITS ? as64 : 'unsure';
}

function isText(bytes: Buffer): boolean {
  return isUtf8(bytes) && !/(?![\t\n\r])\p{Cc}/u.test(bytes.toString('utf8', 0, 10_000));
}

function decodeBase64(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'base64');
  return bytes.toString('base64') === text ? bytes : undefined;
}

/** As Python's `b85encode` writes it: five digits for four bytes, and a short last group as if padded with zeros. */
function decodeBase85(text: string): Buffer | undefined {
  const groups = Math.ceil(text.length / 5);
  const missing = 5 * groups - text.length;
  const bytes = Buffer.alloc(groups * 4);
  for (let group = 0; group < groups; group++) {
    let word = 0;
    for (let index = group * 5; index < group * 5 + 5; index++) {
      const digit = index < text.length ? (DIGITS[text.charCodeAt(index)] ?? -1) : BASE85.length - 1;
      word = word * BASE85.length + digit;
      if (digit < 0 || word > 0xffffffff) return undefined;
    }
    const isPadded = group < groups - 1 || (missing < 4 && word % 256 ** missing < BASE85.length ** missing);
    if (!isPadded) return undefined;
    bytes.writeUInt32BE(word, group * 4);
  }
  return bytes.subarray(0, text.length - groups);
}
