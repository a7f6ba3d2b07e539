import { resolve } from 'node:path';
import { CachescopeError } from '../../../shared/errors.ts';
import { move } from '../../files.ts';
import { isRedisUrl } from '../../store/redis/address.ts';
import { examine, isDamagedCache } from '../../store/sqlite/doctor/examine.ts';
import { salvage } from '../../store/sqlite/doctor/salvage.ts';
import { datedName, setAside } from '../../store/sqlite/doctor/set-aside.ts';
import { identityOf, realPathOf } from '../../store/sqlite/side-files.ts';
import type { Workspace } from '../workspace.ts';
import type { Handlers } from './handler.ts';

export const doctorHandlers: Handlers<'examine' | 'isDamaged' | 'salvage' | 'setAside' | 'recover'> = {
  examine: async (_, { cache }, { signal }) => examine(fileOf(cache), signal),

  isDamaged: async (_, { cache, failure }) =>
    !isRedisUrl(cache) && isDamagedCache(resolve(cache), /malformed|not a database/.test(failure)),

  async salvage(_, { cache, to }, { signal }) {
    const from = fileOf(cache);
    const path = resolve(to ?? datedName(from, 'salvaged'));
    return { count: await salvage(from, path, signal), path };
  },

  async setAside(workspace, { cache }) {
    const { path, identity } = await closeDamaged(workspace, cache);
    return setAside(path, identity) ?? null;
  },

  async recover(workspace, { cache, salvage: salvages }, { signal }) {
    const { path, identity } = await closeDamaged(workspace, cache);
    // First, so that a failure leaves everything as it was.
    const rescued = datedName(path, 'salvaged');
    const count = salvages ? await salvage(path, rescued, signal) : 0;
    const damagedPath = setAside(path, identity) ?? null;
    if (salvages) await move(rescued, realPathOf(path));
    return { count, damagedPath };
  },
};

async function closeDamaged(
  workspace: Workspace,
  cache: string,
): Promise<{ path: string; identity: bigint | undefined }> {
  const path = fileOf(cache);
  await workspace.closeCache(path);
  const identity = identityOf(path);
  if (isDamagedCache(path, true)) return { path, identity };
  throw new CachescopeError('INVALID_INPUT', `${path} is not a damaged cache, so it stays where it is.`);
}

function fileOf(location: string): string {
  if (!isRedisUrl(location)) return resolve(location);
  throw new CachescopeError('NOT_SUPPORTED', 'The doctor checks cache files, not Redis. Give it a path.');
}
