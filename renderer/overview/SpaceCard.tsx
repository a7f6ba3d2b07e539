import type { ReactNode } from 'react';
import type { Space } from '../../shared/contract/space.ts';
import { formatBytes, formatRelative } from '../../shared/format.ts';
import { askToCompact, countEntries } from '../actions/changes.ts';
import { useCall } from '../inspector/queries.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button } from '../ui/Button.tsx';
import { Notice } from '../ui/states.tsx';
import { useNow } from '../ui/time.ts';
import { percentOf } from './charts.tsx';

/** The limits can change in the settings without anything being written. */
const RECHECK_MS = 2000;

function amount({ count, bytes }: Space['pinned']): string {
  return count === 0 ? 'None' : `${countEntries(count)} (${formatBytes(bytes)})`;
}

function CapacityState({ bytes, maxCacheBytes }: Space): ReactNode {
  return (
    <div className="quota" data-tone={bytes > (maxCacheBytes ?? bytes) ? 'warn' : 'info'}>
      <span>
        <strong className="numeric">{formatBytes(bytes)}</strong>
        {maxCacheBytes === null ? ', with no cap' : ` of a cap of ${formatBytes(maxCacheBytes)}`}
      </span>
      {maxCacheBytes !== null && (
        <>
          <span className="muted numeric">{percentOf(bytes, maxCacheBytes)} full</span>
          <span className="share-bar">
            {bytes > 0 && <span style={{ width: `${Math.min(100, (100 * bytes) / maxCacheBytes)}%` }} />}
          </span>
        </>
      )}
    </div>
  );
}

function Facts({ evicted, pinned, maxEntryBytes, unusedBytes }: Space): ReactNode {
  const nowMs = useNow();
  const lastly = evicted.lastAt === null ? '' : `, the latest ${formatRelative(evicted.lastAt, nowMs)}`;
  const facts = {
    Evicted: amount(evicted) + lastly,
    Pinned: amount(pinned),
    'Entry limit': maxEntryBytes === null ? 'None' : formatBytes(maxEntryBytes),
    'Unused in the file': formatBytes(unusedBytes),
  };
  return (
    <dl className="space-facts">
      {Object.entries(facts).map(([title, text]) => (
        <div key={title}>
          <dt className="muted">{title}</dt>
          <dd className="numeric">{text}</dd>
        </div>
      ))}
    </dl>
  );
}

export function SpaceCard(): ReactNode {
  const { cache, showSetting } = useWorkspace();
  const { data: space } = useCall('space', { cache: cache.id }, { everyMs: RECHECK_MS });
  if (!space) return null;
  return (
    <section className="card chart space" aria-label="Space">
      <div className="row">
        <h2 className="grow">Space</h2>
        <Button look="quiet" onClick={() => showSetting('CACHE_MAX_BYTES')}>
          Edit cap
        </Button>

        <Button onClick={() => askToCompact(cache)}>Compact…</Button>
      </div>
      <CapacityState {...space} />
      {space.maxCacheBytes !== null && space.pinned.bytes > space.maxCacheBytes && (
        <Notice tone="warn">Pinned entries alone exceed the cap. Unpin some, or raise it.</Notice>
      )}
      <Facts {...space} />
    </section>
  );
}
