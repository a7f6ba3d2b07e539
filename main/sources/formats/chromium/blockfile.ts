import { crc32 } from 'node:zlib';
import type { Body } from '../../../store/store.ts';
import { Folder } from '../../foreign/folder.ts';
import type { ForeignCache, ForeignRecord, Format } from '../../foreign/format.ts';
import { attemptRecord, damaged, entryGone } from '../file-record.ts';
import { checkHeadSize } from '../http-head.ts';
import type { ChromiumEntry, Part } from './entry.ts';
import { bodyOfEntry, describeEntry, isHttpCache, markerOf, UNABLE } from './entry.ts';

// The layouts are those of Chromium's net/disk_cache/blockfile/disk_format.h.

const INDEX_MAGIC = 'c3ca03c1';
const TABLE_START = 368;
const MAX_TABLE_SLOTS = 1 << 24;
const BLOCKS_START = 8192;
/** By an address's type. Type 0 is a file of its own. */
const BLOCK_BYTES = [0, 36, 256, 1024, 4096];
const ENTRY = {
  next: 4,
  state: 20,
  keyLength: 32,
  longKey: 36,
  sizes: 40,
  addresses: 56,
  flags: 72,
  key: 96,
  bytes: 256,
};
const IS_PARENT = 1;
const IS_CHILD = 2;
/** A child holds one stretch of its parent's ranges, and a bitmap of the blocks in it that are filled. */
const SPARSE = { childBytes: 1 << 20, blockBytes: 1024, lastBlock: 16, lastBlockBytes: 20, bitmap: 64 };

interface Stream {
  address: number;
  size: number;
}
interface RawEntry {
  key: string;
  flags: number;
  /** The metadata, the body, and the bitmap of ranges. */
  stream(index: 0 | 1 | 2): Stream;
}

/** Chromium's default on Windows: a hash table, and files of equal blocks. */
export const chromiumBlockfile: Format = {
  name: 'Chromium (blockfile cache)',
  unable: UNABLE,
  recognises(path, kind) {
    if (kind !== 'folder') return false;
    const folder = new Folder(path);
    return (
      markerOf(folder).toString('hex').startsWith(INDEX_MAGIC) &&
      isHttpCache(folder, new Blockfile(folder).records())
    );
  },
  open: (path) => new Blockfile(new Folder(path)),
};

/** A ref is an entry's address, and a hash of its key, since the browser reuses addresses. */
class Blockfile implements ForeignCache {
  readonly #folder: Folder;
  /** The addresses of the children of each key, by the last reading. */
  #children = new Map<string, number[]>();

  constructor(folder: Folder) {
    this.#folder = folder;
  }

  *records(): Generator<ForeignRecord> {
    const parents: number[] = [];
    this.#children = new Map();
    for (const address of this.#addresses()) {
      const entry = this.#entryOrNothing(address);
      const parentKey =
        entry && entry.flags & IS_CHILD ? entry.key.replace(/^Range_|:[\da-f]+$/g, '') : undefined;
      if (parentKey !== undefined)
        this.#children.set(parentKey, [...(this.#children.get(parentKey) ?? []), address]);
      else if (entry && entry.flags & IS_PARENT) parents.push(address);
      else yield this.#recordAt(address, entry);
    }
    for (const address of parents) yield this.#recordAt(address, this.#entryOrNothing(address));
  }

  body({ ref }: ForeignRecord): Body {
    const address = Number.parseInt(ref, 16);
    const entry = this.#entry(address);
    if (refOf(address, entry) !== ref) throw entryGone();
    return bodyOfEntry(this.#whole(entry));
  }

  /** Of the entries that are neither evicted nor doomed. Each slot of the table starts a chain. */
  *#addresses(): Generator<number> {
    const table = this.#folder.use('index', ({ read }) => {
      const header = read(0, TABLE_START);
      const slots = header.length < TABLE_START ? Infinity : header.readUInt32LE(28) || 65_536;
      const bytes = slots <= MAX_TABLE_SLOTS ? read(TABLE_START, 4 * slots) : undefined;
      if (bytes?.length !== 4 * slots || ![2, 3].includes(header.readUInt16LE(6)))
        throw damaged(
          'The index of this Chromium cache is cut short, or has a version that Cachescope does not read.',
        );
      return bytes;
    });
    const seen = new Set([0]);
    for (let slot = 0; slot < table.length; slot += 4) {
      for (let address = table.readUInt32LE(slot); !seen.has(address); ) {
        seen.add(address);
        const start = this.#startOrNothing(address);
        if (!start?.readUInt32LE(ENTRY.state)) yield address;
        address = start?.readUInt32LE(ENTRY.next) ?? 0;
      }
    }
  }

  #recordAt(address: number, entry: RawEntry | undefined): ForeignRecord {
    return attemptRecord(refOf(address, entry), () =>
      describeEntry(this.#whole(entry ?? this.#entry(address))),
    );
  }

  #whole(entry: RawEntry): ChromiumEntry {
    const body = entry.stream(1);
    const parts =
      entry.flags & IS_PARENT
        ? this.#partsOf(entry)
        : body.size === 0
          ? []
          : [this.#part(body, 0, 0, body.size)];
    return { key: entry.key, metadata: this.#read(entry.stream(0)), parts };
  }

  #partsOf(parent: RawEntry): Part[] {
    const signature = this.#read(parent.stream(2)).readBigUInt64LE().toString(16);
    return (this.#children.get(`${parent.key}:${signature}`) ?? []).flatMap((address) => {
      const child = this.#entry(address);
      const base = Number.parseInt(child.key.slice(child.key.lastIndexOf(':') + 1), 16) * SPARSE.childBytes;
      return filledRuns(this.#read(child.stream(2))).map(({ start, length }) =>
        this.#part(child.stream(1), base + start, start, length),
      );
    });
  }

  #part(stream: Stream, offset: number, start: number, length: number): Part {
    const { name, position } = placeOf(stream);
    if (start + length > stream.size || (this.#folder.stat(name)?.size ?? 0) < position + start + length)
      throw damaged(`Its body is missing from ${name}, or is cut short.`);
    return { offset, length, read: () => this.#folder.body(name, position + start, length) };
  }

  #entry(address: number): RawEntry {
    const bytes = this.#read({ address, size: (((address >>> 24) & 3) + 1) * ENTRY.bytes });
    const [size, longKey] = [bytes.readUInt32LE(ENTRY.keyLength), bytes.readUInt32LE(ENTRY.longKey)];
    const key =
      longKey === 0 ? bytes.subarray(ENTRY.key, ENTRY.key + size) : this.#read({ address: longKey, size });
    return {
      key: key.toString(),
      flags: bytes.readUInt32LE(ENTRY.flags),
      stream: (index) => ({
        size: bytes.readUInt32LE(ENTRY.sizes + 4 * index),
        address: bytes.readUInt32LE(ENTRY.addresses + 4 * index),
      }),
    };
  }

  #entryOrNothing(address: number): RawEntry | undefined {
    return unlessDamaged(() => this.#entry(address));
  }

  #startOrNothing(address: number): Buffer | undefined {
    return unlessDamaged(() => this.#read({ address, size: ENTRY.bytes }));
  }

  #read(stream: Stream): Buffer {
    if (stream.size === 0) return Buffer.alloc(0);
    checkHeadSize(stream.size);
    const { name, position } = placeOf(stream);
    const bytes = this.#folder.use(name, ({ read }) => read(position, stream.size));
    if (bytes.length < stream.size) throw damaged(`${name} is cut short.`);
    return bytes;
  }
}

/** The failure is met again, and told, when the entry's record is made. */
function unlessDamaged<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function refOf(address: number, entry: RawEntry | undefined): string {
  return `${address.toString(16)} ${crc32(entry?.key ?? '')}`;
}

function placeOf({ address, size }: Stream): { name: string; position: number } {
  const type = (address >>> 28) & 7;
  const blockBytes = BLOCK_BYTES[type];
  const fits = type === 0 || size <= (((address >>> 24) & 3) + 1) * (blockBytes ?? 0);
  if (address >>> 31 === 0 || blockBytes === undefined || !fits)
    throw damaged('It points to no valid place.');
  return type === 0
    ? { name: `f_${(address & 0xfffffff).toString(16).padStart(6, '0')}`, position: 0 }
    : { name: `data_${(address >>> 16) & 0xff}`, position: BLOCKS_START + (address & 0xffff) * blockBytes };
}

/** One block may be filled only in part, which the bitmap leaves out. */
function filledRuns(sparse: Buffer): { start: number; length: number }[] {
  const runs: { start: number; length: number }[] = [];
  for (let block = 0; block < SPARSE.childBytes / SPARSE.blockBytes; block++) {
    const isFull = (sparse.readUInt8(SPARSE.bitmap + (block >> 3)) >> (block & 7)) & 1;
    const isLast = block === sparse.readInt32LE(SPARSE.lastBlock);
    const length = isFull
      ? SPARSE.blockBytes
      : isLast
        ? Math.min(sparse.readUInt32LE(SPARSE.lastBlockBytes), SPARSE.blockBytes)
        : 0;
    const [start, run] = [block * SPARSE.blockBytes, runs.at(-1)];
    if (run && run.start + run.length === start) run.length += length;
    else if (length > 0) runs.push({ start, length });
  }
  return runs;
}
