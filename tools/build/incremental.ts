import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join, relative } from 'node:path';

export interface Part {
  name: string;
  /** The files and folders that the output depends on. */
  inputs: string[];
  /** Writes the output into `folder`, laid out as it will be in dist/. */
  build(folder: string): Promise<void>;
}

interface Receipt {
  fingerprint: string;
  files: string[];
}

function filesUnder(path: string): string[] {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (stats === undefined) return [];
  if (!stats.isDirectory()) return [path];
  return fs.readdirSync(path).flatMap((name) => filesUnder(join(path, name)));
}

function fingerprintOf(paths: string[]): string {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesUnder).sort()) hash.update(file).update(fs.readFileSync(file));
  return hash.digest('hex');
}

function readReceipt(path: string): Receipt {
  try {
    return JSON.parse(fs.readFileSync(path, 'utf8'));
  } catch {
    return { fingerprint: '', files: [] };
  }
}

/** Moves files in one by one, so that a program running from `dist` never finds one missing or half written. */
function publish(staging: string, dist: string, previous: string[]): string[] {
  const files = filesUnder(staging).map((file) => relative(staging, file));
  for (const file of files) {
    fs.mkdirSync(dirname(join(dist, file)), { recursive: true });
    fs.renameSync(join(staging, file), join(dist, file));
  }
  for (const file of previous) if (!files.includes(file)) fs.rmSync(join(dist, file), { force: true });
  return files;
}

/** Gives whether there was anything to do. A failed build leaves the last good output in place. */
export async function buildIfOutdated(part: Part, root: string): Promise<boolean> {
  const dist = join(root, 'dist');
  const workshop = join(dist, '.build');
  const receiptPath = join(workshop, `${part.name}.json`);
  const fingerprint = fingerprintOf(part.inputs.map((input) => join(root, input)));
  const last = readReceipt(receiptPath);
  const isWhole = last.files.every((file) => fs.existsSync(join(dist, file)));
  if (last.fingerprint === fingerprint && isWhole) return false;

  fs.mkdirSync(workshop, { recursive: true });
  const staging = fs.mkdtempSync(join(workshop, `${part.name}-`));
  try {
    await part.build(staging);
    // Read again: another build may have published meanwhile.
    const files = publish(staging, dist, readReceipt(receiptPath).files);
    fs.writeFileSync(receiptPath, JSON.stringify({ fingerprint, files } satisfies Receipt));
    return true;
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
}
