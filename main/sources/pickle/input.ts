import { CachescopeError } from '../../../shared/errors.ts';

/** Converting between digits and a bigint takes more than linear time. */
const MAX_INTEGER_BYTES = 1024;
const NEWLINE = 0x0a;
const ESCAPES = new Map(
  Object.entries({
    a: '\x07',
    b: '\b',
    f: '\f',
    n: '\n',
    r: '\r',
    t: '\t',
    v: '\v',
    '\\': '\\',
    "'": "'",
    '"': '"',
  }),
);

export function unreadable(cause: string): CachescopeError {
  return new CachescopeError('NOT_A_CACHE', `The pickle cannot be read: ${cause}.`);
}

/** Reads the arguments of opcodes. A length is checked against the input before anything is made of it. */
export class PickleReader {
  readonly #bytes: Buffer;
  #position = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  take(length: number): Buffer {
    const start = this.#advance(length);
    return this.#bytes.subarray(start, this.#position);
  }

  unsigned(width: 1 | 2 | 4 | 8): number {
    const start = this.#advance(width);
    return width === 8 ? Number(this.#bytes.readBigUInt64LE(start)) : this.#bytes.readUIntLE(start, width);
  }

  /** Bytes that follow their length. */
  counted(width: 1 | 4 | 8): Buffer {
    return this.take(this.unsigned(width));
  }

  /** Python 2 on Windows wrote CRLF to a file that was opened as text. */
  line(): string {
    const end = this.#bytes.indexOf(NEWLINE, this.#position);
    if (end < 0) throw unreadable('it is cut short');
    return this.take(end + 1 - this.#position)
      .toString('latin1')
      .replace(/\r?\n$/, '');
  }

  decimal(): number | bigint | boolean {
    const digits = this.line().replace(/L$/, '');
    if (digits === '00' || digits === '01') return digits === '01';
    if (digits.length > MAX_INTEGER_BYTES || !/^-?\d+$/.test(digits))
      throw unreadable('an integer is malformed or too long');
    return narrowed(BigInt(digits));
  }

  twosComplement(width: 1 | 4): number | bigint {
    const bytes = this.counted(width);
    if (bytes.length > MAX_INTEGER_BYTES) throw unreadable('an integer is too long');
    const magnitude = BigInt(`0x0${Buffer.from(bytes).reverse().toString('hex')}`);
    return narrowed(BigInt.asIntN(bytes.length * 8, magnitude));
  }

  /** The `repr` of a Python 2 string. */
  quoted(): Buffer {
    const line = this.line();
    if (line.length < 2 || !/^['"]/.test(line) || line.at(-1) !== line[0])
      throw unreadable('a string lacks its quotes');
    return Buffer.from(line.slice(1, -1).replace(/\\(?:x[\da-fA-F]{2}|[0-7]{1,3}|.)/g, unescaped), 'latin1');
  }

  /** Python's `raw-unicode-escape`. */
  escapedText(): string {
    return this.line().replace(/\\(?:u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4})/g, (sequence) =>
      String.fromCodePoint(Number.parseInt(sequence.slice(2), 16)),
    );
  }

  #advance(length: number): number {
    if (length > this.#bytes.length - this.#position) throw unreadable('it is cut short');
    this.#position += length;
    return this.#position - length;
  }
}

function narrowed(integer: bigint): number | bigint {
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}

function unescaped(sequence: string): string {
  const code = /^\\x/.test(sequence)
    ? Number.parseInt(sequence.slice(2), 16)
    : Number.parseInt(sequence.slice(1), 8);
  return Number.isNaN(code) ? (ESCAPES.get(sequence.slice(1)) ?? sequence) : String.fromCharCode(code);
}
