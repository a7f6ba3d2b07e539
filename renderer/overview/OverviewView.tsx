import { askToPrune } from '../actions/PruneDialog.tsx';
import { SpaceMap } from './SpaceMap.tsx';
import './overview.css';
import { ChartBar } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Overview } from '../../shared/contract/entries.ts';
import { formatBytes, formatCount, plural } from '../../shared/format.ts';
import { askToNuke } from '../actions/NukeDialog.tsx';
import { useCall } from '../inspector/queries.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button } from '../ui/Button.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { percentOf, ShareChart, SplitChart } from './charts.tsx';
import { Quotas } from './Quotas.tsx';
import { SpaceCard } from './SpaceCard.tsx';

/** Entries go stale without anything being written. */
const REFRESH_MS = 15_000;

function Figure({ title, value, note }: { title: string; value: string; note: string }): ReactNode {
  return (
    <div className="card figure">
      <dt className="caption">{title}</dt>
      <dd className="figure-value numeric">{value}</dd>
      <dd className="muted">{note}</dd>
    </div>
  );
}

function hitRate({ hits, revalidations, misses }: NonNullable<Overview['usage']>): {
  value: string;
  note: string;
} {
  const answered = hits + revalidations;
  const requests = answered + misses;
  if (requests === 0) return { value: '–', note: 'No requests yet' };
  return {
    value: percentOf(answered, requests),
    note: `${formatCount(answered)} of ${plural(requests, 'request')}`,
  };
}

function Charts({ count, bytes, diskBytes, hosts, types, states, usage }: Overview): ReactNode {
  const lacks = useWorkspace().pulse?.lacks ?? [];
  const hasLifetimes = !lacks.includes('expiresAt');
  return (
    <div className="scroll overview">
      <dl className="figures">
        <Figure
          title="Entries"
          value={formatCount(count)}
          note={hasLifetimes ? `${formatCount(states.fresh)} fresh` : ''}
        />
        <Figure
          title="Stored"
          value={formatBytes(bytes)}
          note={diskBytes === null ? 'in bodies' : `${formatBytes(diskBytes)} on disk`}
        />
        {usage && <Figure title="Hit rate" {...hitRate(usage)} />}
        {usage && <Figure title="Saved" value={formatBytes(usage.bytesSaved)} note="not downloaded again" />}
      </dl>
      <SpaceMap />
      <SpaceCard />
      <Quotas />
      <div className="charts">
        {hasLifetimes && (
          <SplitChart
            title="Fresh against stale"
            parts={[
              { label: 'Fresh', count: states.fresh, tone: 'good', filter: 'is:fresh' },
              { label: 'Stale', count: states.stale, tone: 'warn', filter: 'is:stale' },
              ...(states.unknown > 0
                ? [
                    {
                      label: 'Unknown',
                      count: states.unknown,
                      tone: 'neutral',
                      filter: '-is:fresh -is:stale',
                    } as const,
                  ]
                : []),
            ]}
          />
        )}
        {usage && (
          <SplitChart
            title="Requests"
            parts={[
              { label: 'Hits', count: usage.hits, tone: 'good' },
              { label: 'Revalidated', count: usage.revalidations, tone: 'info' },
              { label: 'Misses', count: usage.misses, tone: 'neutral' },
            ]}
          />
        )}
      </div>
      <div className="charts">
        {hosts.length > 0 && <ShareChart title="By host" shares={hosts} />}
        {!lacks.includes('contentType') && <ShareChart title="By type" shares={types} />}
      </div>
    </div>
  );
}

export function OverviewView(): ReactNode {
  const { cache, showEntries } = useWorkspace();
  const query = useCall('overview', { cache: cache.id }, { everyMs: REFRESH_MS });
  return (
    <div className="view">
      <div className="bar titled">
        <h1>Overview</h1>
        <span className="muted grow truncate" title={cache.location}>
          {cache.location}
        </span>
        <Button unable={cache.unable.delete} onClick={() => askToPrune(cache)}>
          Prune…
        </Button>
        <Button unable={cache.unable.delete} onClick={() => askToNuke(cache)}>
          Nuke…
        </Button>
      </div>
      <Loaded query={query} what="the overview">
        {(overview) =>
          overview.count > 0 ? (
            <Charts {...overview} />
          ) : (
            <div className="scroll overview">
              <div className="card">
                <Empty
                  icon={ChartBar}
                  title="Nothing to count yet"
                  text="Once responses are stored, this shows what takes the space and what the cache saves you."
                >
                  <Button onClick={() => showEntries('')}>Get started</Button>
                </Empty>
              </div>
              <SpaceCard />
              <Quotas />
            </div>
          )
        }
      </Loaded>
    </div>
  );
}
