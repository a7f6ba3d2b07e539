import type { TransferReport } from '../../shared/contract/transfer.ts';
import { withHeader } from '../../shared/headers.ts';
import type { Rule } from '../../shared/rules.ts';
import type { StoredResponse } from '../policy/model.ts';
import { isFailedAttempt } from '../policy/statuses.ts';
import type { SourceEntry } from '../sources/source.ts';
import type { Entry, NewEntry, Store } from '../store/store.ts';
import { eachEntry, SkippedEntry, type TransferSet } from './each-entry.ts';
import { toOwnEntry } from './own-entry.ts';
import { chunksOf } from './reading.ts';

export function importEntries(
  transfer: TransferSet,
  store: Store,
  rules: readonly Rule[],
): Promise<TransferReport> {
  return eachEntry(transfer, async (entry) => {
    if (isOurs(entry.response)) {
      await copy(entry, entry.response, store);
      return;
    }
    const stored = await copy(entry, toOwnEntry(entry, rules), store);
    // Only now is the length certain: what a capture says of it is often that of other bytes.
    if (stored.status !== 204)
      await store.update({
        ...stored,
        headers: withHeader(stored.headers, 'Content-Length', `${stored.size}`),
      });
  });
}

/** An entry of a Cachescope cache has its key and its fingerprints already. */
function isOurs(response: StoredResponse | undefined): response is NewEntry {
  return response !== undefined && 'key' in response && 'variant' in response;
}

async function copy(from: SourceEntry, entry: NewEntry, store: Store): Promise<Entry> {
  await checkIsNews(entry, store);
  const writer = store.write(entry);
  try {
    for await (const chunk of chunksOf(from)) await writer.append(chunk);
    // Another process may have stored a response while a large body was being copied.
    await checkIsNews(entry, store);
    return await writer.commit();
  } catch (error) {
    await writer.discard();
    throw error;
  }
}

async function checkIsNews(entry: NewEntry, store: Store): Promise<void> {
  const held = (await store.lookup(entry.key)).find(({ variant }) => variant === entry.variant);
  if (held === undefined) return;
  if (held.responseTimeMs >= entry.responseTimeMs)
    throw new SkippedEntry('The cache has it already, or a newer copy.');
  if (isFailedAttempt(entry.status) && !isFailedAttempt(held.status))
    throw new SkippedEntry('It is an error, and the cache has a good copy.');
}
