import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { outdatedPages } from './pages.ts';

const root = join(import.meta.dirname, '../..');

for (const { file, text } of await outdatedPages(root)) {
  writeFileSync(join(root, file), text);
  process.stdout.write(`Updated ${file}\n`);
}
