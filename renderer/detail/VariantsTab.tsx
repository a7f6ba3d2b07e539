import type { ReactNode } from 'react';
import type { EntryDetail } from '../../shared/contract/entries.ts';
import { useWorkspace } from '../shell/context.ts';
import { Freshness } from '../ui/Freshness.tsx';
import { Badge, Bytes, Status } from '../ui/facts.tsx';
import { useNow } from '../ui/time.ts';

export function VariantsTab({ entry }: { entry: EntryDetail }): ReactNode {
  const { openEntry } = useWorkspace();
  const nowMs = useNow();
  const { variants } = entry;
  return (
    <div className="stack">
      <p className="muted">
        {variants.length > 1
          ? `This URL has ${variants.length} stored responses. A request gets the one whose headers it matches.`
          : 'This is the only stored response for this URL.'}
      </p>
      {variants.map(({ row, selectedBy }) => (
        <button
          key={row.id}
          type="button"
          className="variant card stack"
          aria-current={row.id === entry.row.id}
          onClick={() => openEntry(row.id)}
        >
          {selectedBy.length === 0 && <span>Any {row.method} request</span>}
          {selectedBy.map(({ name, value }) => (
            <code key={name}>
              <span className="muted">{name}:</span> {value ?? <em className="muted">not sent</em>}
            </code>
          ))}
          <span className="row">
            <Freshness entry={row} nowMs={nowMs} />
            <span className="grow" />
            {row.id === entry.row.id && <Badge tone="info">this entry</Badge>}
            <Status status={row.status} />
            <span className="muted">
              <Bytes bytes={row.size} />
            </span>
          </span>
        </button>
      ))}
    </div>
  );
}
