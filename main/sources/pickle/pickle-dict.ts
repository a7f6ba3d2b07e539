/** A Buffer stands for a Python 2 string. */
export type PickledString = string | Buffer;

type Pairs = readonly (readonly [PickledString, PickledString])[];

const EMPTY_DICT = Buffer.from('\x80\x02}.', 'latin1');
const MARK = Buffer.from('(');
const SETITEMS_AND_STOP = Buffer.from('u.');

/** Writes a dict of strings in protocol 2, which both Python 2 and Python 3 read. */
export function pickleDict(pairs: Pairs): Buffer {
  return withItems(EMPTY_DICT, pairs);
}

/**
 * Sets keys of a pickled dict that ends in STOP, and leaves the rest of it as it is. MARK takes the place of
 * STOP because it is one byte too, so the last frame still ends between two opcodes.
 */
export function withItems(pickle: Buffer, pairs: Pairs): Buffer {
  return Buffer.concat([pickle.subarray(0, -1), MARK, ...pairs.flat().flatMap(pickled), SETITEMS_AND_STOP]);
}

function pickled(text: PickledString): Buffer[] {
  const [head, bytes] = [Buffer.alloc(5), Buffer.from(text)];
  head.write(typeof text === 'string' ? 'X' : 'T'); // BINUNICODE or BINSTRING
  head.writeUInt32LE(bytes.length, 1);
  return [head, bytes];
}
