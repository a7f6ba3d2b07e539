import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { TrafficRow } from '../../shared/contract/traffic.ts';
import { formatBytes, formatMs, plural } from '../../shared/format.ts';
import { type Reason as Grounds, stateReason } from '../../shared/reasons.ts';
import { useCall } from '../inspector/queries.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button, IconButton } from '../ui/Button.tsx';
import { HeaderLines, Reason, Url } from '../ui/facts.tsx';
import { exactTime } from '../ui/time.ts';
import { Result, VIA_WORDS } from './results.tsx';
import { actionsOnRequest } from './row-actions.tsx';
import { TwinRemedy } from './TwinRemedy.tsx';

function Step({ title, reason }: { title: string; reason: Grounds | undefined }): ReactNode {
  if (reason === undefined) return null;
  const statement = stateReason(reason);
  return (
    <div>
      <dt>{title}</dt>
      {reason.code === 'vary-mismatch' ? (
        <dd>
          <Reason
            statement={{ ...statement, text: `The response varies on ${reason.header}, which differs.` }}
          />
          <dl className="traffic-vary">
            <dt>This request</dt>
            <dd className="mono">{reason.now}</dd>
            <dt>Stored for</dt>
            <dd className="mono">{reason.stored}</dd>
          </dl>
        </dd>
      ) : (
        <dd>
          <Reason statement={statement} />
        </dd>
      )}
    </div>
  );
}

function Exchanged({ id }: { id: number }): ReactNode {
  const { data: headers } = useCall(
    'trafficHeaders',
    { cache: useWorkspace().cache.id, id },
    { version: 'logged' },
  );
  if (headers === undefined) return null;
  return (
    <div>
      <dt>Headers</dt>
      {headers === null ? (
        <dd className="muted">They were not logged, as happens in a burst of hits.</dd>
      ) : (
        <dd className="traffic-headers">
          <section aria-label="Request headers">
            <h2 className="caption">Request</h2>
            <HeaderLines headers={headers.request} />
          </section>
          <section aria-label="Response headers">
            <h2 className="caption">Response</h2>
            <HeaderLines headers={headers.response} />
          </section>
        </dd>
      )}
    </div>
  );
}

function factsOf({ status, bytes, ms, via, atMs }: TrafficRow): string {
  const size = bytes === undefined ? undefined : formatBytes(bytes);
  return [status, size, formatMs(ms), VIA_WORDS[via], exactTime(atMs)].filter(Boolean).join(' · ');
}

/** All that the log knows of one request, in the order in which it happened. */
export function RequestStory({ row, onClose }: { row: TrafficRow; onClose(): void }): ReactNode {
  const { main } = actionsOnRequest(useWorkspace(), row);
  const { result, skipped } = row;
  const isMiss = result === 'miss' || result === 'not stored';
  return (
    <section className="traffic-story" aria-label="Selected request">
      <div className="traffic-story-head">
        <Result result={result} />
        <span className="grow muted truncate">{factsOf(row)}</span>
        {main.map(({ label, icon, run }) => (
          <Button key={label} icon={icon} onClick={run}>
            {label}
          </Button>
        ))}
        <IconButton icon={X} label="Close the request" onClick={onClose} />
      </div>
      <dl className="traffic-steps scroll" tabIndex={0}>
        <div>
          <dt>{row.method}</dt>
          <dd>
            <Url url={row.url} whole />
          </dd>
        </div>
        {row.forwarded?.code !== row.reason.code && result !== 'failed' && (
          <Step title="Origin asked" reason={row.forwarded} />
        )}
        {!(isMiss && row.twin?.differences.length) && (
          <Step title={isMiss ? 'Not a hit' : 'Why'} reason={row.reason} />
        )}
        {row.twin && (
          <div>
            <dt>{row.twin.differences.length > 0 ? 'Not a hit' : 'Nearest'}</dt>
            <dd>
              <TwinRemedy twin={row.twin} url={row.url} ignoresRules={row.ignoresRules} />
            </dd>
          </div>
        )}
        <Step title="Response" reason={row.storage} />
        {skipped !== undefined && (
          <div>
            <dt>Before it</dt>
            <dd>{plural(skipped, 'request')} came too fast to be listed.</dd>
          </div>
        )}
        {row.method !== 'CONNECT' && <Exchanged id={row.id} />}
      </dl>
    </section>
  );
}
