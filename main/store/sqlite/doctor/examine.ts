import type { HealthReport } from '../../../../shared/contract/space.ts';
import { DamagedCacheError } from '../../../../shared/errors.ts';
import { openDatabase } from '../database.ts';
import type { Database } from '../driver.ts';
import { checkEntries, openReadable, unlessDamaged } from './readable.ts';

const MAX_COMPLAINTS = 10;

/** Downloads under way, and entries whose deletion can be undone, are not orphans. */
const COUNT_ORPHANS = `
  SELECT (SELECT count(*) FROM responses WHERE pending_since IS NULL
            AND id NOT IN (SELECT response_id FROM entries) AND id NOT IN (SELECT response_id FROM versions)
            AND id NOT IN (SELECT response_id FROM undo WHERE response_id IS NOT NULL))
       + (SELECT count(DISTINCT response_id) FROM chunks WHERE response_id NOT IN (SELECT id FROM responses))`;

/** Checks a cache as it is at one moment, so other programs may go on writing to it. */
export async function examine(path: string, signal?: AbortSignal): Promise<HealthReport> {
  const { db, isRepaired } = openReadable(path);
  try {
    db?.exec('BEGIN');
    const isWhole = db !== undefined && !isRepaired;
    const entries = db ? await checkEntries(db, signal) : { sound: 0, unreadableHeads: 0, brokenBodies: 0 };
    const integrity = isWhole ? complaintsAbout(db) : ['The file is cut short, or its start is overwritten.'];
    const orphans =
      (isWhole && unlessDamaged(() => db.prepare<[], number>(COUNT_ORPHANS).pluck().get())) || 0;
    const isHealthy = integrity.length + entries.unreadableHeads + entries.brokenBodies === 0;
    return { path, isHealthy, integrity, ...entries, orphans };
  } finally {
    db?.close();
  }
}

/** Whether `path` is a damaged cache of ours. If it opens, it is searched only when `isSuspect`. */
export function isDamagedCache(path: string, isSuspect: boolean): boolean {
  let db: Database | undefined;
  try {
    db = openDatabase(path, { create: false });

    return isSuspect && complaintsAbout(db).length > 0;
  } catch (error) {
    return error instanceof DamagedCacheError;
  } finally {
    db?.close();
  }
}

function complaintsAbout(db: Database): string[] {
  const lines = unlessDamaged(() =>
    db.prepare<[], string>(`PRAGMA integrity_check(${MAX_COMPLAINTS})`).pluck().all(),
  );
  if (lines === undefined) return ['Some pages cannot be read.'];
  return lines.flatMap((text) => text.split('\n')).filter((line) => line !== 'ok' && !line.startsWith('***'));
}
