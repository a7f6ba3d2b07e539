import { realpathSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { CachescopeError } from '../../../../shared/errors.ts';
import { formatBytes } from '../../../../shared/format.ts';
import type { Body } from '../../../store/store.ts';
import { Folder } from '../../foreign/folder.ts';
import type { ForeignCache, ForeignRecord, Format } from '../../foreign/format.ts';
import { type Fields, parseFields } from '../json-fields.ts';
import { decoded, type Encoding, encodingOf, narrowed } from './encoding.ts';
import { contentOf, recordOf } from './entry.ts';
import { HarScanner, type Span } from './scanner.ts';

const CHUNK_BYTES = 256 * 1024;

/** How far into a file `log.entries` may start. */
const MAX_PREAMBLE_BYTES = 16_000_000;

/** One entry is parsed whole, with its body. */
const MAX_ENTRY_BYTES = 256_000_000;

const IS_A_LOG = 'A HAR file is a record of past requests, and no program serves from it.';

export const har: Format = {
  name: 'HAR',
  unable: { delete: IS_A_LOG, expire: IS_A_LOG },
  recognises: (path, kind) => kind === 'file' && new HarFile(path).hasEntries(),
  open: (path) => new HarFile(path),
};

/** A ref is an entry's place in the list, so it stays the same however the file is saved. */
class HarFile implements ForeignCache {
  readonly #folder: Folder;
  readonly #name: string;
  /** Where each entry's JSON lies, in code units. */
  #spans: Span[] = [];

  constructor(path: string) {
    const file = realpathSync(path);
    this.#folder = new Folder(dirname(file));
    this.#name = basename(file);
  }

  hasEntries(): boolean {
    const scanner = new HarScanner();
    let scanned = 0;
    for (const chunk of this.#chunks(this.#encoding())) {
      // A byte-order mark may come before the brace.
      if (scanned === 0 && !/^[\s\x80-\xff]*\{/.test(chunk.toString('latin1', 0, 4096))) return false;
      scanner.push(chunk);
      scanned += chunk.length;
      if (scanner.stage !== 'before' || scanned > MAX_PREAMBLE_BYTES) break;
    }
    return scanner.stage !== 'before';
  }

  *records(): Generator<ForeignRecord> {
    const encoding = this.#encoding();
    const scanner = new HarScanner();
    this.#spans = [];
    for (const chunk of this.#chunks(encoding)) {
      for (const span of scanner.push(chunk)) {
        const ref = String(this.#spans.push(span) - 1);
        const entry = this.#entryAt(span, encoding);
        yield typeof entry === 'string' ? damaged(ref, entry) : recordOf(ref, entry);
      }
      if (scanner.stage === 'after') return;
    }
    yield damaged(
      'end',
      'The file ends in the middle of its entries. Save or download it again for the rest.',
    );
  }

  body({ ref, url }: ForeignRecord): Body {
    const span = this.#spans[Number(ref)];
    const entry = span && this.#entryAt(span, this.#encoding());
    if (typeof entry !== 'object' || recordOf(ref, entry).url !== url)
      throw new CachescopeError('CACHE_UNAVAILABLE', `${this.#name} has changed. Open it again.`);
    const content = contentOf(entry);
    if (content.kind === 'absent') return Buffer.alloc(0);
    if (content.kind === 'text') return Buffer.from(content.text, content.encoding);
    if (this.#folder.stat(content.name) !== undefined) return this.#folder.body(content.name);
    throw new CachescopeError(
      'CACHE_UNAVAILABLE',
      `The body is in the file ${content.name}, which is missing. Put it beside ${this.#name}.`,
    );
  }

  /** The entry, or a sentence that says why there is none. */
  #entryAt({ start, end }: Span, encoding: Encoding): Fields | string {
    const position = start * encoding.unitBytes;
    const length = (end - start) * encoding.unitBytes;
    const subject = `The entry at byte ${position}`;
    if (length > MAX_ENTRY_BYTES)
      return `${subject} is larger than the limit of ${formatBytes(MAX_ENTRY_BYTES)}.`;
    const json = decoded(this.#read(position, length), encoding);
    if (json === undefined)
      return `${subject} is not valid ${encoding.name.toUpperCase()}. Save the file as UTF-8.`;
    return parseFields(json) ?? `${subject} is not a valid JSON object.`;
  }

  *#chunks(encoding: Encoding): Generator<Buffer> {
    for (let position = 0; ; position += CHUNK_BYTES) {
      const bytes = this.#read(position, CHUNK_BYTES);
      if (bytes.length === 0) return;
      yield narrowed(bytes, encoding);
    }
  }

  #encoding(): Encoding {
    return encodingOf(this.#read(0, 2));
  }

  #read(position: number, length: number): Buffer {
    return this.#folder.use(this.#name, ({ read }) => read(position, length));
  }
}

function damaged(ref: string, problem: string): ForeignRecord {
  return { ref, bodyForm: 'absent', problem };
}
