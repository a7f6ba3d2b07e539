import type { ReactNode } from 'react';
import type { Allowance, QuotaLeft } from '../../shared/contract/network.ts';
import { formatCount, formatRelative } from '../../shared/format.ts';
import { QUOTAS } from '../../shared/throttles.ts';
import { useCall } from '../inspector/queries.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button } from '../ui/Button.tsx';
import { exactTime, useNow } from '../ui/time.ts';

const RECHECK_MS = 2000;
const SHOWN_HOSTS = 50;
const LOW_SHARE = 0.2;

function QuotaBar({ name, limit, left, refillsAt, nowMs }: QuotaLeft & { nowMs: number }): ReactNode {
  const tone = left === 0 ? 'bad' : left / limit <= LOW_SHARE ? 'warn' : 'good';
  return (
    <div className="quota" data-tone={tone}>
      <span>
        <strong className="numeric">{formatCount(left)}</strong> left of {formatCount(limit)}{' '}
        {QUOTAS.find((quota) => quota.name === name)?.phrase}
      </span>
      {refillsAt !== null && (
        <span className="muted" title={exactTime(refillsAt)}>
          more {formatRelative(refillsAt, nowMs)}
        </span>
      )}
      <span className="share-bar">{left > 0 && <span style={{ width: `${(100 * left) / limit}%` }} />}</span>
    </div>
  );
}

function HostQuotas({ host, quotas, pausedUntil }: Allowance): ReactNode {
  const nowMs = useNow();
  return (
    <li className="host-quotas">
      <div>
        <bdi dir="ltr">{host}</bdi>
        {pausedUntil !== null && (
          <p className="quota-pause" title={exactTime(pausedUntil)}>
            Its Retry-After ends {formatRelative(pausedUntil, nowMs)}
          </p>
        )}
      </div>
      {quotas.map((quota) => (
        <QuotaBar key={quota.name} {...quota} nowMs={nowMs} />
      ))}
    </li>
  );
}

export function Quotas(): ReactNode {
  const { cache, showSetting } = useWorkspace();
  const { data: allowances = [] } = useCall('allowances', { cache: cache.id }, { everyMs: RECHECK_MS });
  if (allowances.length === 0) return null;
  return (
    <section className="card chart quotas" aria-label="Quotas">
      <div className="row">
        <h2 className="grow">Quotas</h2>
        <Button look="quiet" onClick={() => showSetting('THROTTLES')}>
          Edit throttles
        </Button>
      </div>
      <ul>
        {allowances.slice(0, SHOWN_HOSTS).map((allowance) => (
          <HostQuotas key={allowance.host} {...allowance} />
        ))}
      </ul>
      {allowances.length > SHOWN_HOSTS && (
        <p className="muted">And {formatCount(allowances.length - SHOWN_HOSTS)} more hosts.</p>
      )}
    </section>
  );
}
