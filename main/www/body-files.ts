import { createHash } from 'node:crypto';
import { mkdir, readdir, rm, stat, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { CachescopeError, messageOf } from '../../shared/errors.ts';
import { DAY_MS } from '../../shared/format.ts';
import { fileNameFor } from '../content/file-name.ts';
import { sniff } from '../content/sniff.ts';
import { isDraft, writeWhole } from '../files.ts';
import { cachescopeHome } from '../home.ts';

const KEEP_MS = DAY_MS;
const MAX_FOLDER_BYTES = 1_000_000_000;
const SWEEP_INTERVAL_MS = 60_000;

/** The folder may be the caller's, so a sweep touches only the names that `save` gives. */
const OWN_NAME = /^body-[\da-f]{32}-/;

/** Copies of cached bodies, for programs that want a path. The cache keeps the original. */
export class BodyFiles {
  readonly #folder: string | undefined;
  #nextSweepMs = 0;

  constructor(folder?: string) {
    this.#folder = folder;
  }

  /** The name comes from the content, so a path never gives another body than the one it was returned for. */
  async save(url: string, body: Buffer, contentType: string | undefined): Promise<string> {
    const folder = resolve(this.#folder ?? join(cachescopeHome(), 'bodies'));
    const digest = createHash('sha256').update(body).digest('hex').slice(0, 32);
    const path = join(folder, `body-${digest}-${fileNameFor(url, sniff(body, contentType))}`);
    try {
      await mkdir(folder, { recursive: true, mode: 0o700 });
      await this.#sweepIfDue(folder);
      await writeWhole(path, (draft) => writeFile(draft, body, { mode: 0o600, flag: 'wx' }));
      return path;
    } catch (cause) {
      const message = `Cannot save the body in ${folder}: ${messageOf(cause)}. Choose another bodyFolder.`;
      throw new CachescopeError('CACHE_UNAVAILABLE', message, { cause });
    }
  }

  async #sweepIfDue(folder: string): Promise<void> {
    const nowMs = Date.now();
    if (nowMs < this.#nextSweepMs) return;
    this.#nextSweepMs = nowMs + SWEEP_INTERVAL_MS;
    let totalBytes = 0;
    for (const { path, size, mtimeMs } of await newestFirst(folder)) {
      totalBytes += size;
      // A file that another program holds open may not be removable yet. A later sweep gets it.
      if (nowMs - mtimeMs > KEEP_MS || totalBytes > MAX_FOLDER_BYTES) await rm(path).catch(() => {});
    }
  }
}

async function newestFirst(folder: string): Promise<{ path: string; size: number; mtimeMs: number }[]> {
  const files = [];
  for (const name of (await readdir(folder)).filter((name) => OWN_NAME.test(name) || isDraft(name))) {
    const path = join(folder, name);
    // Another process may be sweeping too.
    const found = await stat(path).catch(() => undefined);
    if (found) files.push({ path, size: found.size, mtimeMs: found.mtimeMs });
  }
  return files.sort((a, b) => b.mtimeMs - a.mtimeMs);
}
