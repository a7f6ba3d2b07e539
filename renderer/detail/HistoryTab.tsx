import type { ReactNode } from 'react';
import { useState } from 'react';
import type { EntryVersion } from '../../shared/contract/entries.ts';
import { oneEntry, restore } from '../actions/changes.ts';
import { Comparison } from '../actions/Diff.tsx';
import { useCall } from '../inspector/queries.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button } from '../ui/Button.tsx';
import { Badge, Bytes, Moment, Status } from '../ui/facts.tsx';
import { Loaded } from '../ui/states.tsx';
import { useNow } from '../ui/time.ts';

function Versions({ id, versions }: { id: string; versions: EntryVersion[] }): ReactNode {
  const { cache } = useWorkspace();
  const nowMs = useNow();
  const [picked, setPicked] = useState<{ before?: number; after?: number }>({});
  const [current, previous] = versions;
  if (current === undefined || previous === undefined)
    return (
      <p className="muted">
        This entry has held no other response. When a different one replaces it, this one stays here.
      </p>
    );

  const known = (wanted: number | undefined): number | undefined =>
    versions.find(({ version }) => version === wanted)?.version;
  const sides = {
    before: known(picked.before) ?? previous.version,
    after: known(picked.after) ?? current.version,
  };
  const choice = (side: keyof typeof sides, version: number): ReactNode => (
    <td>
      <input
        type="radio"
        name={`compare-${side}`}
        aria-label={`Compare ${side === 'before' ? 'from' : 'to'} version ${version}`}
        checked={sides[side] === version}
        onChange={() => setPicked({ ...sides, [side]: version })}
      />
    </td>
  );
  return (
    <>
      <table className="versions" aria-label="Versions">
        <thead>
          <tr>
            <th>From</th>
            <th>To</th>
            <th>Version</th>
            <th>Stored</th>
            <th>
              <span className="visually-hidden">Restore</span>
            </th>
          </tr>
        </thead>
        <tbody>
          {versions.map(({ version, status, size, storedAt, edited }) => (
            <tr key={version}>
              {choice('before', version)}
              {choice('after', version)}
              <td>
                <span className="row">
                  <strong className="numeric">{version}</strong>
                  <Status status={status} />
                  {edited ? (
                    <Badge tone="violet">edited</Badge>
                  ) : (
                    <span className="muted">
                      <Bytes bytes={size} />
                    </span>
                  )}
                </span>
              </td>
              <td className="muted">
                <Moment atMs={storedAt} nowMs={nowMs} />
              </td>
              <td>
                {version === current.version ? (
                  <Badge tone="info">current</Badge>
                ) : (
                  <Button
                    aria-label={`Restore version ${version}`}
                    onClick={() => restore(oneEntry(cache, id), version)}
                  >
                    Restore
                  </Button>
                )}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <section className="stack" aria-label="Differences">
        <Comparison
          cache={cache.id}
          before={{ id, version: sides.before }}
          after={{ id, version: sides.after }}
          stamp={String(current.storedAt)}
        />
      </section>
    </>
  );
}

export function HistoryTab({ id }: { id: string }): ReactNode {
  const query = useCall('history', { cache: useWorkspace().cache.id, id });
  return (
    <Loaded query={query} what="the history">
      {(versions) => <Versions key={id} id={id} versions={versions} />}
    </Loaded>
  );
}
