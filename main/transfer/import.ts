import { setTimeout } from 'node:timers/promises';
import type { TransferReport } from '../../shared/contract/transfer.ts';
import { withHeader } from '../../shared/headers.ts';
import type { Rule } from '../../shared/rules.ts';
import type { StoredResponse } from '../policy/model.ts';
import { isFailedAttempt } from '../policy/statuses.ts';
import type { SourceEntry } from '../sources/source.ts';
import { readSpace } from '../store/sqlite/space.ts';
import { SqliteStore } from '../store/sqlite/store.ts';
import type { Entry, NewEntry, Store, WriteOptions } from '../store/store.ts';
import { monotonicNow, Superseded } from '../store/store.ts';
import { eachEntry, SkippedEntry, type TransferSet } from './each-entry.ts';
import { toOwnEntry } from './own-entry.ts';
import { chunksOf } from './reading.ts';

export async function importEntries(
  transfer: TransferSet,
  store: Store,
  rules: readonly Rule[],
): Promise<TransferReport> {
  if (!(store instanceof SqliteStore)) return copyAll(transfer, store, rules);
  const before = readSpace(store.file.sql.db).evicted;
  const report = await copyAll(transfer, store, rules);
  while (store.file.evictor.isBusy) await setTimeout(EVICTION_POLL_MS);
  const { count, bytes } = readSpace(store.file.sql.db).evicted;
  return count > before.count
    ? { ...report, evicted: { count: count - before.count, bytes: bytes - before.bytes } }
    : report;
}

const EVICTION_POLL_MS = 10;

function copyAll(transfer: TransferSet, store: Store, rules: readonly Rule[]): Promise<TransferReport> {
  return eachEntry(transfer, async (entry) => {
    if (isOurs(entry.response)) return copyWithPast(entry, entry.response, store);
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

/** Storing the earlier responses in their order makes them its history again. */
async function copyWithPast(from: SourceEntry, entry: NewEntry, store: Store): Promise<void> {
  const past = store instanceof SqliteStore ? from.past?.() : undefined;
  await checkIsNews(entry, store);
  const isNew = !(await store.lookup(entry.key)).some(({ variant }) => variant === entry.variant);
  let replaces: Entry | undefined;
  for (const version of isNew ? (past?.versions ?? []) : []) {
    // One of another variant could replace an entry that is not this one.
    if (!isOurs(version.response) || version.response.variant !== entry.variant) continue;
    replaces = await write(version, version.response, store, { replaces }).catch(() => replaces);
  }
  const { id } = await (replaces ? write(from, entry, store, { replaces }) : copy(from, entry, store));
  if (past?.use && store instanceof SqliteStore) store.file.adoptUse(id, past.use);
}

async function copy(from: SourceEntry, entry: NewEntry, store: Store): Promise<Entry> {
  const sentAt = monotonicNow();
  await checkIsNews(entry, store);
  return write(from, entry, store, { sentAt });
}

async function write(
  from: SourceEntry,
  entry: NewEntry,
  store: Store,
  options: WriteOptions,
): Promise<Entry> {
  const writer = store.write(entry, options);
  try {
    for await (const chunk of chunksOf(from)) await writer.append(chunk);
    return await writer.commit();
  } catch (error) {
    await writer.discard();
    // Another process may have stored a response while a large body was being copied.
    throw error instanceof Superseded ? new SkippedEntry(HAS_NEWER) : error;
  }
}

const HAS_NEWER = 'The cache has it already, or a newer copy.';

async function checkIsNews(entry: NewEntry, store: Store): Promise<void> {
  const held = (await store.lookup(entry.key)).find(({ variant }) => variant === entry.variant);
  if (held === undefined) return;
  if (held.responseTimeMs >= entry.responseTimeMs) throw new SkippedEntry(HAS_NEWER);
  if (isFailedAttempt(entry.status) && !isFailedAttempt(held.status))
    throw new SkippedEntry('It is an error, and the cache has a good copy.');
}
