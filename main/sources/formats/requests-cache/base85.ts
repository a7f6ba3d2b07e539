import { damaged } from '../file-record.ts';

const ALPHABET = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~';
const DIGITS = Int8Array.from({ length: 128 }, (_, code) => ALPHABET.indexOf(String.fromCharCode(code)));
const BASE = ALPHABET.length;

/** Python's `base64.b85decode`: five digits for four bytes, and a short last group is padded with the highest. */
export function decodeBase85(text: string): Buffer {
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
