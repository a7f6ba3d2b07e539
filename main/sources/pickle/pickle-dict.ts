/** A Buffer stands for a Python 2 string. */
export type PickledString = string | Buffer;

const PROTOCOL_2_EMPTY_DICT = Buffer.from('\x80\x02}', 'latin1');
const SETITEM = Buffer.from('s');
const STOP = Buffer.from('.');

/** Writes a dict of strings in protocol 2, which both Python 2 and Python 3 read. */
export function pickleDict(pairs: readonly (readonly [PickledString, PickledString])[]): Buffer {
  const items = pairs.flatMap(([key, value]) => [...pickled(key), ...pickled(value), SETITEM]);
  return Buffer.concat([PROTOCOL_2_EMPTY_DICT, ...items, STOP]);
}

function pickled(text: PickledString): Buffer[] {
  const [head, bytes] = [Buffer.alloc(5), Buffer.from(text)];
  head.write(typeof text === 'string' ? 'X' : 'T'); // BINUNICODE or BINSTRING
  head.writeUInt32LE(bytes.length, 1);
  return [head, bytes];
}
