// Writes the fixture of the current format version. Once a version is released, its fixture never changes.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { ROOT } from '../../app/installation.ts';
import { MIGRATIONS } from '../../main/store/sqlite/schema.ts';
import { SqliteStore } from '../../main/store/sqlite/store.ts';
import { SAMPLES } from './samples.ts';

const folder = mkdtempSync(join(tmpdir(), 'cachescope-'));
const path = join(folder, 'cache.db');
const store = new SqliteStore(path);
for (const [entry, body] of SAMPLES) {
  const writer = store.write(entry);
  await writer.append(body);
  await writer.commit();
}
store.close();
writeFileSync(join(ROOT, `test/fixtures/formats/${MIGRATIONS.length}.db.gz`), gzipSync(readFileSync(path)));
rmSync(folder, { recursive: true });
