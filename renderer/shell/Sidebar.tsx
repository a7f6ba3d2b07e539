import { Keyboard } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Session } from '../../shared/contract/caches.ts';
import { formatBytes, formatCount } from '../../shared/format.ts';
import { shortcutOf } from '../commands/commands.ts';
import { ShortcutsDialog } from '../commands/ShortcutsDialog.tsx';
import { useCall } from '../inspector/queries.ts';
import { showDialog } from '../ui/Dialog.tsx';
import { CacheSwitcher } from './CacheSwitcher.tsx';
import { useWorkspace } from './context.ts';
import { OfflineSwitch } from './OfflineSwitch.tsx';
import { VIEWS } from './views.ts';

const SHOWN_HOSTS = 200;

function Hosts(): ReactNode {
  const { cache, view, filter, showEntries } = useWorkspace();
  const { data: hosts = [] } = useCall('hosts', { cache: cache.id });
  if (hosts.length === 0) return null;
  return (
    <nav className="hosts" aria-label="Hosts">
      <h2 className="caption">Hosts</h2>
      <ul className="scroll">
        {hosts.slice(0, SHOWN_HOSTS).map((host) => {
          const chosen = view === 'entries' && filter.trim() === host.filter;
          return (
            <li key={host.filter}>
              <button
                type="button"
                className="side-item"
                aria-pressed={chosen}
                title={`${host.label}, ${formatBytes(host.bytes)}`}
                onClick={() => showEntries(chosen ? '' : host.filter)}
              >
                <bdi className="grow truncate" dir="ltr">
                  {host.label}
                </bdi>
                <span className="side-count numeric">{formatCount(host.count)}</span>
              </button>
            </li>
          );
        })}
        {hosts.length > SHOWN_HOSTS && (
          <li className="side-count hosts-more">Find the others with host: in the filter.</li>
        )}
      </ul>
    </nav>
  );
}

export function Sidebar({ session }: { session: Session }): ReactNode {
  const { view, showView } = useWorkspace();
  return (
    <header className="sidebar">
      <CacheSwitcher session={session} />
      <nav aria-label="Views">
        {VIEWS.map(({ id, title, icon: Icon, Mark }) => (
          <div key={id} className="side-view">
            <button
              type="button"
              className="side-item"
              aria-label={title}
              aria-current={id === view ? 'page' : undefined}
              title={`${title} (${shortcutOf(`show-${id}`)})`}
              onClick={() => showView(id)}
            >
              <Icon aria-hidden />
              <span className="side-label">{title}</span>
            </button>
            {Mark && <Mark />}
          </div>
        ))}
      </nav>
      <Hosts />
      <OfflineSwitch />
      <button
        type="button"
        className="side-item side-foot muted"
        aria-label="Shortcuts"
        onClick={() => showDialog(<ShortcutsDialog />)}
      >
        <Keyboard aria-hidden />
        <span className="side-label grow">Shortcuts</span>
        <kbd className="side-label" aria-hidden>
          ?
        </kbd>
      </button>
    </header>
  );
}
