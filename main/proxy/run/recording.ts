import { chmodSync, constants, copyFileSync, existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { CachescopeError } from '../../../shared/errors.ts';
import { isRedisUrl } from '../../store/redis/address.ts';
import { wasACache } from '../../store/sqlite/doctor/damage.ts';

/** A larger file is a working cache rather than a recording, and would take too long to copy. */
const MAX_COPIED_BYTES = 256_000_000;

/** Where to replay the cache at `location` from. A recording is copied, so that counting hits changes no committed file. */
export function replayLocation(location: string, folder: string): string {
  if (isRedisUrl(location)) return location;
  const stats = statSync(location, { throwIfNoEntry: false });
  if (stats === undefined)
    throw new CachescopeError(
      'NOT_FOUND',
      `There is no recording at ${location}. Check the path, or make it by a run without --offline.`,
    );
  // With a log beside it, it is open in the window or in another program.
  if (
    !stats.isFile() ||
    stats.size > MAX_COPIED_BYTES ||
    existsSync(`${location}-wal`) ||
    !wasACache(location)
  )
    return location;
  const copy = join(folder, 'recording.db');
  copyFileSync(location, copy, constants.COPYFILE_FICLONE);
  chmodSync(copy, 0o600);
  return copy;
}
