import { Readable } from 'node:stream';
import { type Reason, stateReason } from '../../../shared/reasons.ts';
import { freshnessOf, isFresh } from '../../policy/freshness.ts';
import { decideKeeping, withAskedAge } from '../../policy/keeping.ts';
import type { CachedResponse } from '../../policy/model.ts';
import { headersAfterValidation } from '../../policy/reuse.ts';
import { decideRenewal, headersToStore } from '../../policy/storability.ts';
import { describes, freshen } from '../../policy/validation.ts';
import { variantOf } from '../../policy/variants.ts';
import type { Body, Entry, NewEntry } from '../../store/store.ts';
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
  const { store, context, request } = exchange;
  const storage = decideKeeping(exchange.asked, response, replaced);
  const outcome: CacheOutcome = { status: 'miss', reason, storage: storage.reason };
  if (storage.action === 'drop' && replaced !== undefined) await store.remove(replaced);
  if (storage.action !== 'store') return { ...wire, outcome };

  const entry = newEntry(exchange, { ...response, kept: storage.kept });
  // Others go on waiting only for a response that they will be allowed to use.
  const endFlight = isFresh(freshnessOf(entry), context.now()) ? exchange.endFlight : undefined;
  if (endFlight) exchange.endFlight = undefined;
  let settle = (): void => {};
  outcome.settled = new Promise((resolve) => {
    settle = resolve;
  });
  const body = await record(
    wire.body,
    () => checkedWriter(context.store.write(entry), entry, replaced !== undefined),
    {
      async onStored(stored) {
        outcome.entry = stored;
        settle();
        endFlight?.();
        if (replaced !== undefined && replaced.variant !== entry.variant) await store.remove(replaced);
      },
      onNotStored(why) {
        outcome.storage = why;
        if (why.code === 'store-failed') request.note(stateReason(why).text);
        settle();
        endFlight?.();
      },
      onStalled: () => endFlight?.(),
    },
  );
  return { ...wire, body, outcome };
}

/** Answers from `entry`, which a 304 has renewed. Gives `undefined` if its body has gone. */
export async function renew(
  exchange: Exchange,
  entry: Entry,
  { wire, response }: Received,
): Promise<CacheResponse | undefined> {
  await drain(wire.body);
  const renewed = freshen(withAskedAge(exchange.asked, entry), response);
  const served = await exchange.serve(renewed, 'revalidated', { code: 'not-modified' });
  await save(exchange, renewed, served?.body);
  return served;
}

/** Passes on the 200 to a HEAD, which renews `entry` or shows it to be outdated (RFC 9111 §4.3.5). */
export async function renewByHead(
  exchange: Exchange,
  entry: Entry,
  { wire, response }: Received,
  reason: Reason,
): Promise<CacheResponse> {
  const outcome: CacheOutcome = { status: 'miss', reason };
  if (!describes(response.headers, entry)) {
    await exchange.store.remove(entry);
    return { ...wire, outcome };
  }
  const renewed = freshen(entry, response);
  await save(exchange, renewed);
  const headers = headersAfterValidation(renewed, exchange.context.scope);
  return { ...wire, headers, outcome: { ...outcome, storage: { code: 'head-update' } } };
}

/** The new headers may no longer allow storing. `serving` is the body on its way to the caller. */
async function save({ store, asked }: Exchange, renewed: Entry, serving?: Body): Promise<void> {
  const action = decideRenewal(asked, renewed);
  if (action === 'store') await store.update(renewed);
  if (action !== 'drop') return;
  // A stream reads from the entry until it ends.
  if (serving instanceof Readable) serving.once('close', () => store.remove(renewed));
  else await store.remove(renewed);
}

function newEntry({ request: { body }, treatment }: Exchange, response: CachedResponse): NewEntry {
  return {
    ...response,
    headers: headersToStore(response.headers, response.scope, response.kept),
    requestBody:
      response.kept?.kind === 'post' && Buffer.isBuffer(body) ? body.toString('base64') : undefined,
    key: treatment.key,
    variant: variantOf(response),
  };
}
