import type { MissCause, NearTwin, RunSummary } from '../../../shared/contract/traffic.ts';
import type { ReasonCode } from '../../../shared/reasons.ts';
import { maskUrl } from '../../../shared/secrets.ts';
import { headlineOf, mainReason } from '../../../shared/traffic.ts';
import type { LoggedRequest, Store } from '../../store/store.ts';
import { NearTwins } from './near-twins.ts';

/** Past this many misses, the others are counted but not looked into. */
const MAX_EXAMINED = 2000;
const MAX_CAUSES = 20;

const KEEP_ANYWAY = 'To keep it anyway, add --aggressive, or a rule for it.';
const REMEDIES: Partial<Record<ReasonCode, string>> = {
  'response-no-store': KEEP_ANYWAY,
  'response-no-cache': KEEP_ANYWAY,
  'for-revalidation': KEEP_ANYWAY,
  'vary-star': KEEP_ANYWAY,
  stale: 'To use it for longer, add --aggressive or --max-age SECONDS.',
  'request-no-cache': 'To overrule the program, add --aggressive.',
  'request-no-store': 'To overrule the program, add --aggressive.',
  'request-max-age': 'To overrule the program, add --aggressive.',
  'rule-never': 'Change that rule in the settings.',
  'offline-miss': 'Record it first, by a run with --aggressive and without --offline.',
  'certificate-refused':
    'Have it trust the file that $SSL_CERT_FILE names during the run, or pass the host through unread with "cachescope config set PASS_THROUGH_HOSTS HOST".',
};

/** Sums up the requests of a run. Adding one is cheap: the causes are worked out when they are asked for. */
export class RunTally {
  readonly #totals = { requests: 0, hits: 0, bytesSaved: 0, savedMs: 0 };
  readonly #misses: LoggedRequest[] = [];

  get requests(): number {
    return this.#totals.requests;
  }

  /** The first of them. */
  get misses(): readonly LoggedRequest[] {
    return this.#misses;
  }

  add(record: LoggedRequest): void {
    const { result, bytes = 0, savedMs = 0 } = record;
    const isHit = result === 'hit' || result === 'stale';
    this.#totals.requests++;
    if (isHit) this.#totals.hits++;
    if (isHit || result === 'revalidated') this.#totals.bytesSaved += bytes;
    this.#totals.savedMs += savedMs;
    if (!isHit && this.#misses.length < MAX_EXAMINED) this.#misses.push({ ...record, headers: undefined });
  }

  async summary(store: Store): Promise<RunSummary> {
    const twins = new NearTwins(store);
    const causes = new Map<string, MissCause>();
    for (const miss of this.#misses) {
      // A cache that cannot be read still leaves the reasons.
      const twin = await twins.ofRequest(miss).catch(() => undefined);
      for (const { cause, remedy } of causesOf(miss, twin))
        causes.set(cause, { count: (causes.get(cause)?.count ?? 0) + 1, cause, remedy });
    }
    // What the user can act on comes first among equals.
    const sorted = [...causes.values()].sort(
      (a, b) => b.count - a.count || Number(!a.remedy) - Number(!b.remedy),
    );
    return { ...this.#totals, causes: sorted.slice(0, MAX_CAUSES) };
  }
}

function causesOf(miss: LoggedRequest, twin: NearTwin | undefined): Omit<MissCause, 'count'>[] {
  if (twin?.differences.length)
    return twin.differences.map(({ cause, remedy }) => ({
      cause: `A near twin is stored, but ${cause}.`,
      remedy,
    }));
  const { method, status = 0, result, reason, storage, forwarded } = miss;
  if (result === 'miss' && ['not-cached', 'not-kept'].includes(reason.code)) {
    return storage?.code === 'for-revalidation'
      ? [{ cause: 'The response gives no lifetime, so each use asks the origin.', remedy: KEEP_ANYWAY }]
      : [{ cause: 'It was asked for the first time, and is stored now.', remedy: null }];
  }
  const main = mainReason(miss);
  const isPost = method === 'POST' && (forwarded ?? main).code === 'method';
  const needsLifetime = main.code === 'no-lifetime' && status < 400;
  const remedy = isPost
    ? 'If it changes nothing on the server, as with a search, add --cache-post.'
    : needsLifetime
      ? KEEP_ANYWAY
      : (REMEDIES[main.code] ?? null);
  return [{ cause: headlineOf(miss).replace(/\S+/g, (word) => maskUrl(word)), remedy }];
}
