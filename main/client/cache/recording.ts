import { messageOf } from '../../../shared/errors.ts';
import type { Awaitable, Body, Entry, EntryWriter } from '../../store/store.ts';
import { mapStream, toStream } from '../body.ts';
import type { CacheOutcome } from '../response.ts';

/**
 * Passes `body` on while it writes it to the store, and commits only at its end, so that a body
 * cut short leaves nothing. A store that fails costs the entry, never the response.
 */
export function record(
  body: Body,
  writer: EntryWriter,
  outcome: CacheOutcome,
  onStored: (entry: Entry) => Awaitable<void>,
): Body {
  let isOpen = true;

  async function abandon(storage: CacheOutcome['storage']): Promise<void> {
    if (!isOpen) return;
    isOpen = false;
    outcome.storage = storage;
    try {
      await writer.discard();
    } catch {
      // The store sweeps up what is left later.
    }
  }

  async function attempt(write: () => Awaitable<void>): Promise<void> {
    try {
      if (isOpen) await write();
    } catch (error) {
      await abandon({ code: 'store-failed', cause: messageOf(error) });
    }
  }

  const recorded = mapStream(toStream(body), async function* (source) {
    try {
      for await (const chunk of source) {
        await attempt(() => writer.append(chunk));
        yield chunk;
      }
      await attempt(async () => {
        outcome.entry = await writer.commit();
        isOpen = false;
        await onStored(outcome.entry);
      });
    } finally {
      await abandon({ code: 'incomplete' });
    }
  });
  // For a stream destroyed before its first read, when the generator never runs.
  return recorded.once('close', () => abandon({ code: 'incomplete' }));
}
