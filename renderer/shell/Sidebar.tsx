import { Keyboard, type LucideIcon, Search } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Session } from '../../shared/contract/caches.ts';
import { type CommandId, shortcutOf } from '../commands/commands.ts';
import { ShortcutsDialog } from '../commands/ShortcutsDialog.tsx';
import { showDialog } from '../ui/Dialog.tsx';
import { CacheSwitcher } from './CacheSwitcher.tsx';
import { useWorkspace } from './context.ts';
import { Hosts } from './Hosts.tsx';
import { OfflineSwitch } from './OfflineSwitch.tsx';
import { VIEWS } from './views.ts';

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
