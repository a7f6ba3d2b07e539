import type { ReactNode } from 'react';
import { useCall } from '../inspector/queries.ts';
import { Notice } from '../ui/states.tsx';
import { addressOf } from './wording.ts';

export function EnvironmentSummary(): ReactNode {
  const { data: proxies, error } = useCall('environmentProxies', {});
  if (error) return <Notice tone="bad">{error.message}</Notice>;
  if (proxies?.length === 0)
    return (
      <p className="muted">
        None of https_proxy, http_proxy and all_proxy names a proxy, so requests go directly.
      </p>
    );
  return (
    <dl className="proxy-environment">
      {proxies?.map(({ scheme, proxy, rule }) => (
        <div key={scheme}>
          <dt className="caption">{scheme} URLs</dt>
          <dd>
            <code>{addressOf(proxy)}</code> <span className="muted">{rule}</span>
          </dd>
        </div>
      ))}
    </dl>
  );
}
