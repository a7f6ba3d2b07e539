import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Database } from '../driver.ts';

/** Opens a temporary copy of the database at `path`, with its log. The copy goes when it is closed. */
export function openCopy(path: string, open: (copy: string) => Database): Database {
  const folder = fs.mkdtempSync(join(tmpdir(), 'cachescope-'));
  const remove = (): void => {
    process.off('exit', remove);
    fs.rmSync(folder, { recursive: true, force: true });
  };
  try {
    const [real, copy] = [fs.realpathSync(path), join(folder, 'copy.db')];
    for (const suffix of ['', '-wal'].filter((each) => fs.existsSync(real + each))) {
      fs.copyFileSync(real + suffix, copy + suffix, fs.constants.COPYFILE_FICLONE);
      fs.chmodSync(copy + suffix, 0o600);
    }
    const db = open(copy);
    const close = db.close.bind(db);
    db.close = () => {
      close();
      remove();
      return db;
    };
    process.on('exit', remove);
    return db;
  } catch (error) {
    remove();
    throw error;
  }
}
