import { RunLine } from '../ui/LineToCopy.tsx';
import type { Line } from './lines.ts';
import { linesOf } from './lines.ts';
import { RunStory } from './RunStory.tsx';
import { useRuns } from './use-traffic.ts';
import './traffic.css';
import { Activity, Eraser, ListFilter, Pause, Play, SearchX } from 'lucide-react';
import { type ReactNode, useMemo, useState } from 'react';
import type { TrafficRow } from '../../shared/contract/traffic.ts';
import { formatCount, plural } from '../../shared/format.ts';
import { inspect } from '../inspector/inspect.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button } from '../ui/Button.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { attempt } from '../ui/toasts.tsx';
import { Chips } from './Chips.tsx';
import { LocalProxyPanel } from './LocalProxyPanel.tsx';
import { EVERYTHING, narrow } from './narrowing.ts';
import { RequestStory } from './RequestStory.tsx';
import { TrafficTable } from './TrafficTable.tsx';
import { type ProxyControl, useProxyControl } from './use-proxy-control.ts';
import { useTraffic } from './use-traffic.ts';

const NO_ROWS: TrafficRow[] = [];

function NoTraffic({ control: { proxy, toggle } }: { control: ProxyControl }): ReactNode {
  const { cache, showView } = useWorkspace();
  if (proxy?.cache === cache.id)
    return (
      <Empty
        icon={Activity}
        title="Waiting for the first request"
        text="The proxy is listening. Point a program at it with the lines above."
      />
    );
  return (
    <Empty
      icon={Activity}
      title="No traffic yet"
      text="Each request that uses this cache shows here as it happens, with the reason why it was a hit or a miss. To see those of any program, start it like this in a terminal."
    >
      <div className="traffic-run-line">
        <RunLine />
      </div>
      {proxy === null && (
        <Button look="primary" onClick={toggle}>
          Start the proxy
        </Button>
      )}
      <Button onClick={() => showView('request')}>Send a request</Button>
    </Empty>
  );
}

function Tally({ rows, shown }: { rows: readonly TrafficRow[]; shown: number }): ReactNode {
  const skipped = rows.reduce((sum, row) => sum + (row.skipped ?? 0), 0);
  return (
    <span className="muted numeric">
      {shown < rows.length && `${formatCount(shown)} of `}
      {plural(rows.length, 'request')}
      {skipped > 0 && (
        <span title="They came too fast to be listed. A dashed line marks each gap.">
          , {formatCount(skipped)} unlisted
        </span>
      )}
    </span>
  );
}

export function TrafficView(): ReactNode {
  const { cache, openId, openEntry } = useWorkspace();
  const control = useProxyControl(cache.id);
  const query = useTraffic(cache.id);
  const [narrowing, setNarrowing] = useState(EVERYTHING);
  const [frozen, setFrozen] = useState<TrafficRow[] | null>(null);
  const [selected, setSelected] = useState<Line | null>(null);
  const live = query.data ?? NO_ROWS;
  const rows = frozen ?? live;
  const shown = useMemo(() => narrow(rows, narrowing), [rows, narrowing]);
  const runs = useRuns(cache.id, rows);
  const lines = useMemo(() => linesOf(shown, runs ?? []), [shown, runs]);
  const selectedRun = runs?.find(({ id }) => id === selected?.run?.id);
  const waiting = live.filter(({ id }) => id > (rows[0]?.id ?? 0)).length;
  if (rows.length === 0 && selected !== null) setSelected(null);

  function select(line: Line | null): void {
    setSelected(line);
    if (openId !== null) openEntry(line?.row?.entryId ?? null);
  }

  async function clear(): Promise<void> {
    await inspect('clearTraffic', { cache: cache.id });
    await query.refetch();
    setFrozen(null);
    select(null);
  }

  function list(): ReactNode {
    if (rows.length === 0) return <NoTraffic control={control} />;
    if (shown.length > 0)
      return (
        <TrafficTable
          lines={lines}
          listKey={JSON.stringify(narrowing)}
          selected={selected}
          onSelect={select}
        />
      );
    return (
      <Empty icon={SearchX} title="No requests match">
        <Button onClick={() => setNarrowing(EVERYTHING)}>Show all requests</Button>
      </Empty>
    );
  }

  return (
    <div className="view">
      <h1 className="visually-hidden">Traffic</h1>
      <LocalProxyPanel control={control} />
      {rows.length > 0 && (
        <>
          <div className="bar filter-bar traffic-bar">
            <div className="filter-box">
              <ListFilter aria-hidden />
              <input
                type="search"
                className="field mono"
                aria-label="Filter traffic"
                placeholder="Filter by URL, status or reason"
                spellCheck={false}
                value={narrowing.text}
                onChange={({ target }) => setNarrowing({ ...narrowing, text: target.value })}
              />
            </div>
            <Tally rows={rows} shown={shown.length} />
            <Button
              look={frozen ? 'primary' : 'plain'}
              icon={frozen ? Play : Pause}
              onClick={() => setFrozen(frozen ? null : live)}
            >
              {frozen ? 'Resume' : 'Pause'}
              {waiting > 0 && <span className="numeric"> · {formatCount(waiting)} new</span>}
            </Button>
            <Button icon={Eraser} title="Empties this log. The entries stay." onClick={() => attempt(clear)}>
              Clear
            </Button>
          </div>
          <Chips rows={rows} narrowing={narrowing} onChange={setNarrowing} />
        </>
      )}
      <Loaded query={query} what="the traffic">
        {list}
      </Loaded>
      {selected?.row && <RequestStory row={selected.row} onClose={() => select(null)} />}
      {selectedRun && <RunStory run={selectedRun} onClose={() => select(null)} />}
    </div>
  );
}
