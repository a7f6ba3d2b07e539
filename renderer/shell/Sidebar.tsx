import { Keyboard, type LucideIcon, Search } from 'lucide-react';
import { Toolbar } from 'radix-ui';
import type { ReactNode } from 'react';
import type { Session } from '../../shared/contract/caches.ts';
import { formatBytes, formatCount } from '../../shared/format.ts';
import { type CommandId, shortcutOf } from '../commands/commands.ts';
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
      {/* One stop for Tab, however many hosts there are. The arrows move within it. */}
      <Toolbar.Root className="scroll" orientation="vertical" aria-label="Hosts">
        {hosts.slice(0, SHOWN_HOSTS).map((host) => {
          const chosen = view === 'entries' && filter.trim() === host.filter;
          return (
            <Toolbar.Button
              key={host.filter}
              className="side-item"
              aria-pressed={chosen}
              title={`${host.label}, ${formatBytes(host.bytes)}`}
              onClick={() => showEntries(chosen ? '' : host.filter)}
            >
              <bdi className="grow truncate" dir="ltr">
                {host.label}
              </bdi>
              <span className="side-count numeric">{formatCount(host.count)}</span>
            </Toolbar.Button>
          );
        })}
        {hosts.length > SHOWN_HOSTS && (
          <p className="side-count hosts-more">Find the others with host: in the filter.</p>
        )}
      </Toolbar.Root>
    </nav>
  );
}

interface CommandButtonProps {
  label: string;
  icon: LucideIcon;
  command: CommandId;
  onClick(): void;
}

function CommandButton({ label, icon: Icon, command, onClick }: CommandButtonProps): ReactNode {
  return (
    <button type="button" className="side-item muted" title={label} onClick={onClick}>
      <Icon aria-hidden />
      <span className="side-label grow">{label}</span>
      <kbd className="side-label" aria-hidden>
        {shortcutOf(command)}
      </kbd>
    </button>
  );
}

export function Sidebar({ session, onShowPalette }: { session: Session; onShowPalette(): void }): ReactNode {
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
      <div className="side-foot">
        <OfflineSwitch />
        <CommandButton label="Commands" icon={Search} command="show-palette" onClick={onShowPalette} />
        <CommandButton
          label="Shortcuts"
          icon={Keyboard}
          command="show-shortcuts"
          onClick={() => showDialog(<ShortcutsDialog />)}
        />
      </div>
    </header>
  );
}
