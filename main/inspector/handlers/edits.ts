import type { Input } from '../../../shared/contract/calls.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import { diffHeaders } from '../../content/diff.ts';
import type { SourceEntry } from '../../sources/source.ts';
import { diffDigests, digestOfEntry } from '../digests.ts';
import { editedResponse } from '../edited-response.ts';
import type { OpenCache } from '../open-cache.ts';
import type { Handlers } from './handler.ts';

export const editHandlers: Handlers<'edit' | 'compare'> = {
  async edit(workspace, { cache, id, ...edit }) {
    const open = workspace.cache(cache);
    const entry = await open.entry(id);
    const { store, past, format } = open.source;
    if (store === undefined || past === undefined)
      throw new CachescopeError(
        'NOT_SUPPORTED',
        `Editing needs a Cachescope cache file, and this is a ${format} cache. Import the entry first.`,
      );
    const { stored } = entry;
    if (stored === undefined)
      throw new CachescopeError('NOT_SUPPORTED', `Entry ${id} is damaged. Re-fetch it first.`);

    const { response, body } = await editedResponse(entry, stored, edit, workspace.options.now());
    const journal = past.journal('edit');
    await journal.around(id, async () => {
      const writer = store.write(response, { replaces: stored });
      try {
        await writer.append(body);
        await writer.commit();
      } catch (error) {
        await writer.discard();
        throw error;
      }
    });
    return journal.finish();
  },

  async compare(workspace, { cache, ...wanted }) {
    const open = workspace.cache(cache);
    const [before, after] = [await responseOf(open, wanted.before), await responseOf(open, wanted.after)];
    return {
      status: { before: before.row.status, after: after.row.status },
      headers: await diffHeaders(before.known.headers ?? [], after.known.headers ?? []),
      body: await diffDigests(await digestOfEntry(before), await digestOfEntry(after)),
    };
  },
};

async function responseOf(
  open: OpenCache,
  { id, version }: Input<'compare'>['before'],
): Promise<SourceEntry> {
  const entry = version === undefined ? await open.entry(id) : open.past().version(id, version);
  if (entry !== undefined) return entry;
  throw new CachescopeError('NOT_FOUND', `Entry ${id} no longer has version ${version}.`);
}
