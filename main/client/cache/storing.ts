import { withoutHeaders } from '../../../shared/headers.ts';
import type { Reason } from '../../../shared/reasons.ts';
import { freshnessOf, isFresh } from '../../policy/freshness.ts';
import { decideKeeping, withAskedAge } from '../../policy/keeping.ts';
import type { CachedResponse } from '../../policy/model.ts';
import { decideStorage, headersToStore } from '../../policy/storability.ts';
import { confirms, freshen } from '../../policy/validation.ts';
import { variantOf } from '../../policy/variants.ts';
import type { Entry, NewEntry } from '../../store/store.ts';
import { drain } from '../body.ts';
import type { CacheOutcome, CacheResponse } from '../response.ts';
import { checkedWriter } from './checked-writer.ts';
import type { Exchange, Received } from './exchange.ts';
import { record } from './recording.ts';

/** Passes on the origin's response, and stores it in place of `replaced` if the policy allows. */
export async function keep(
  exchange: Exchange,
  { wire, response }: Received,
  replaced: Entry | undefined,
  reason: Reason,
): Promise<CacheResponse> {
  const { store, now } = exchange.context;
  const storage = decideKeeping(exchange.asked, response, replaced);
  const outcome: CacheOutcome = { status: 'miss', reason, storage: storage.reason };
  if (storage.action === 'drop' && replaced !== undefined) await store.remove(replaced);
  if (storage.action !== 'store') return { ...wire, outcome };

  const entry = newEntry(exchange, { ...response, kept: storage.kept });
  // Others go on waiting only for a response that they will be allowed to use.
  const endFlight = isFresh(freshnessOf(entry), now()) ? exchange.endFlight : undefined;
  if (endFlight) exchange.endFlight = undefined;
  const body = record(wire.body, checkedWriter(store.write(entry), entry, replaced !== undefined), {
    async onStored(stored) {
      outcome.entry = stored;
      endFlight?.();
      if (replaced !== undefined && replaced.variant !== entry.variant) await store.remove(replaced);
    },
    onNotStored(why) {
      outcome.storage = why;
      endFlight?.();
    },
    onStalled: () => endFlight?.(),
  });
  return { ...wire, body, outcome };
}

/** Answers from `entry`, which a 304 has renewed. Gives `undefined` if it has to be fetched after all. */
export async function renew(
  exchange: Exchange,
  entry: Entry,
  { wire, response }: Received,
): Promise<CacheResponse | undefined> {
  const { store } = exchange.context;
  await drain(wire.body);
  if (!confirms(response.headers, entry)) {
    await store.remove(entry);
    return undefined;
  }
  const renewed = freshen(withAskedAge(exchange.asked, entry), response);
  const served = await exchange.serve(renewed, 'revalidated', { code: 'not-modified' });
  if (renewed.kept || decideStorage(renewed).action === 'store') await store.update(renewed);
  else await store.remove(entry);
  return served;
}

function newEntry({ request: { body }, treatment }: Exchange, response: CachedResponse): NewEntry {
  const headers = headersToStore(response.headers, response.scope);
  return {
    ...response,
    headers: response.kept ? withoutHeaders(headers, ['set-cookie']) : headers,
    requestBody:
      response.kept?.kind === 'post' && Buffer.isBuffer(body) ? body.toString('base64') : undefined,
    key: treatment.key,
    variant: variantOf(response),
  };
}
