import { ChevronsUpDown } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Session } from '../../shared/contract/caches.ts';
import { formatBytes } from '../../shared/format.ts';
import { countEntries } from '../actions/changes.ts';
import { Menu } from '../ui/Menu.tsx';
import { cacheMenu, iconOf } from './cache-menu.ts';
import { useWorkspace } from './context.ts';

export function CacheSwitcher({ session }: { session: Session }): ReactNode {
  const { cache, pulse, filter } = useWorkspace();
  const Icon = iconOf(cache);
  return (
    <Menu groups={cacheMenu(session, cache, filter)}>
      <button type="button" className="switcher" title={`${cache.location} (${cache.format})`}>
        <span className="visually-hidden">Cache:</span>
        <span className="switcher-icon">
          <Icon aria-hidden />
        </span>
        <span className="side-label grow">
          <strong className="truncate">{cache.name}</strong>
          <span className="side-count truncate">
            {pulse
              ? `${countEntries(pulse.count)} ${pulse.indexing ? 'so far' : `· ${formatBytes(pulse.bytes)}`}`
              : cache.format}
          </span>
        </span>
        <ChevronsUpDown className="side-label muted" aria-hidden />
      </button>
    </Menu>
  );
}
