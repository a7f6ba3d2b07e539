import { hash } from 'node:crypto';
import { basename } from 'node:path';
import { CachescopeError, codeOf, messageOf } from '../../../../shared/errors.ts';
import { TimeSlicer } from '../../../progress.ts';
import type { Body } from '../../../store/store.ts';
import { Folder } from '../../foreign/folder.ts';
import type { ForeignCache, ForeignRecord, Format } from '../../foreign/format.ts';
import { entryGone } from '../file-record.ts';
import { formatBucket, HTTP_KEY_PREFIX, parseBucket } from './bucket.ts';
import { allContentFiles, contentFilesIn, contentOf, fannedOut, readContent } from './content.ts';
import { recordOf, TARBALL_KEY_PREFIX } from './record.ts';

const INDEX = 'index-v5';
const BUCKET_FILE = /^index-v5\/([\da-f]{2})\/([\da-f]{2})\/([\da-f]{60})$/;

/** An index file holds the history of one key, at about a kilobyte a line. */
const MAX_BUCKET_BYTES = 32_000_000;

export const cacache: Format = {
  name: 'npm (cacache)',
  unable: { expire: 'npm stores no expiry: it works one out from the headers. Delete the entry instead.' },
  recognises(path, kind) {
    if (kind !== 'folder') return false;
    const { folders } = new Folder(path).list();
    if (folders.includes(INDEX)) return true;
    const other = folders.find((name) => /^index-v\d+$/.test(name));
    if (other === undefined || !folders.some((name) => /^content-v\d+$/.test(name))) return false;
    throw new CachescopeError(
      'NOT_A_CACHE',
      `${path} is a cacache folder with ${other}. Cachescope reads only ${INDEX}.`,
    );
  },
  open: (path) => new Cacache(new Folder(path)),
};

/** A ref is the hash that names an index file, a colon, and the variant. A damaged file has no variant. */
class Cacache implements ForeignCache {
  readonly #folder: Folder;
  /** The bodies of removed entries, which others may still use. */
  #released = new Set<string>();

  constructor(folder: Folder) {
    this.#folder = folder;
  }

  /** A tarball's second key is listed only where no other entry has its file. */
  *records(): Generator<ForeignRecord> {
    const listed = new Set<string | undefined>();
    const seconds: ForeignRecord[] = [];
    for (const bucket of this.#buckets()) {
      for (const record of this.#recordsIn(bucket)) {
        if (record.url?.startsWith(TARBALL_KEY_PREFIX) && record.content) seconds.push(record);
        else {
          listed.add(record.content);
          yield record;
        }
      }
    }
    for (const record of seconds) {
      if (!listed.has(record.content)) yield record;
      listed.add(record.content);
    }
  }

  body({ ref }: ForeignRecord): Body {
    const [bucket = '', variant] = ref.split(':');
    const line = parseBucket(this.#read(bucket)).live.find((each) => each.variant === variant);
    if (line === undefined) throw entryGone();
    if (!line.fields.integrity) return Buffer.alloc(0);
    const content = contentOf(line.fields.integrity);
    if (content !== undefined) return readContent(this.#folder, content);
    throw new CachescopeError('CACHE_UNAVAILABLE', 'The entry has no valid hash of its body. Delete it.');
  }

  hashesOf(url: string): string[] {
    return [hash('sha256', HTTP_KEY_PREFIX + url)];
  }

  /** The lines themselves must go: make-fetch-happen reads past a deletion line, and serves what is before it. */
  async remove(records: readonly ForeignRecord[]): Promise<void> {
    const refs = new Set(records.map(({ ref }) => ref));
    const slicer = new TimeSlicer({}, 0);
    for (const bucket of new Set(records.map(({ ref }) => ref.replace(/:.*/, '')))) {
      const text = this.#readOrNothing(bucket) ?? '';
      const kept = parseBucket(text).live.filter(({ variant }) => !refs.has(`${bucket}:${variant}`));
      if (kept.length === 0) this.#folder.remove(fileOf(bucket));
      else this.#folder.replace(fileOf(bucket), formatBucket(kept));
      for (const file of contentFilesIn(text)) this.#released.add(file);
      await slicer.step(0);
    }
  }

  async afterRemoval(): Promise<void> {
    const released = this.#released;
    this.#released = new Set();
    await this.#removeUnused(released);
  }

  async sweep(): Promise<void> {
    for (const bucket of this.#buckets())
      if (this.#recordsIn(bucket).length === 0) this.#folder.remove(fileOf(bucket));
    await this.#removeUnused(new Set(allContentFiles(this.#folder)));
  }

  /** Equal bodies share a file, so only the whole index can tell that one is unused. A tarball's second key goes with it. */
  async #removeUnused(contentFiles: Set<string>): Promise<void> {
    const slicer = new TimeSlicer({}, 0);
    const seconds = new Map<string, string>();
    for (const bucket of this.#buckets()) {
      if (contentFiles.size === 0) return;
      const text = this.#readOrNothing(bucket);
      // What cannot be read might use any of them.
      if (text === undefined) return;
      const mentioned = contentFilesIn(text).filter((file) => contentFiles.has(file));
      // A replaced line still counts for npm's client, but a second key has only its last.
      const [line] = mentioned.length > 0 ? parseBucket(text).live : [];
      if (line?.key.startsWith(TARBALL_KEY_PREFIX))
        seconds.set(bucket, contentOf(line.fields.integrity)?.file ?? '');
      else for (const file of mentioned) contentFiles.delete(file);
      await slicer.step(0);
    }
    for (const [bucket, file] of seconds) if (contentFiles.has(file)) this.#folder.remove(fileOf(bucket));
    for (const file of contentFiles) {
      this.#folder.remove(file);
      await slicer.step(0);
    }
  }

  *#buckets(): Generator<string> {
    for (const file of this.#folder.walk(INDEX, 2)) {
      const parts = BUCKET_FILE.exec(file);
      if (parts) yield parts.slice(1).join('');
    }
  }

  #recordsIn(bucket: string): ForeignRecord[] {
    try {
      const { live, isDamaged } = parseBucket(this.#read(bucket));
      if (isDamaged) return [damaged(bucket, 'No line of its index file matches its checksum.')];
      return live.map((line) => recordOf(bucket, line, basename(this.#folder.path) === '_cacache'));
    } catch (error) {
      return [damaged(bucket, `Its index file cannot be read: ${messageOf(error)}`)];
    }
  }

  /** npm may remove a file at any moment, so a missing one is empty. */
  #read(bucket: string): string {
    try {
      return this.#folder.readWhole(fileOf(bucket), MAX_BUCKET_BYTES).toString();
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return '';
      throw error;
    }
  }

  #readOrNothing(bucket: string): string | undefined {
    try {
      return this.#read(bucket);
    } catch {
      return undefined;
    }
  }
}

function fileOf(bucket: string): string {
  return `${INDEX}/${fannedOut(bucket)}`;
}

function damaged(bucket: string, problem: string): ForeignRecord {
  return { ref: bucket, urlHash: bucket, bodyForm: 'absent', problem };
}
