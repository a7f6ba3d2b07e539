import { Activity, ChevronRight, Globe, LayoutDashboard, ListFilter, Settings, SunMoon } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeChange } from '../../shared/changes.ts';
import type { Session } from '../../shared/contract/caches.ts';
import { SETTINGS } from '../../shared/settings/list.ts';
import { countEntries, undo } from '../actions/changes.ts';
import { COMMANDS, type Command, shortcutOf } from '../commands/commands.ts';
import { Palette } from '../commands/Palette.tsx';
import { commandsOnScreen } from '../commands/use-commands.ts';
import { useCall } from '../inspector/queries.ts';
import { showDialog } from '../ui/Dialog.tsx';
import type { MenuGroup, MenuItem } from '../ui/Menu.tsx';
import { cacheMenu } from './cache-menu.ts';
import type { WorkspaceState } from './context.ts';
import { setPreference, THEMES } from './preferences.ts';
import { VIEWS } from './views.ts';

const COMMAND_GROUPS: Command['group'][] = ['Act on the selection', 'Go to', 'General'];

function commandGroups(): MenuGroup[] {
  const commands = commandsOnScreen().filter(({ id }) => id !== 'show-palette');
  return COMMAND_GROUPS.map((name) => ({
    name,
    items: commands
      .filter(({ id }) => COMMANDS[id].group === name)
      .map(({ id, run }) => ({
        label: COMMANDS[id].title,
        icon: VIEWS.find((view) => `show-${view.id}` === id)?.icon ?? ChevronRight,
        hint: shortcutOf(id),
        run,
      })),
  }));
}

interface WorkspacePaletteProps {
  workspace: WorkspaceState;
  session: Session;
  commands: MenuGroup[];
}

function WorkspacePalette({ workspace, session, commands }: WorkspacePaletteProps): ReactNode {
  const { cache, filter, showEntries, showSetting } = workspace;
  const { data: hosts = [] } = useCall('hosts', { cache: cache.id });
  const { data: last } = useCall('lastChange', { cache: cache.id });
  const named = (item: MenuItem): MenuItem =>
    last && item.label === COMMANDS.undo.title
      ? { ...item, label: `Undo ${describeChange(last, Date.now())}`, run: () => undo(cache, last.token) }
      : item;
  const groups: MenuGroup[] = [
    ...commands.map(({ name, items }) => ({ name, items: items.map(named) })),
    {
      name: 'Tools',
      items: [
        {
          label: 'Local proxy',
          detail: 'Start or stop it in Traffic',
          icon: Activity,
          unable: cache.unable.fetch,
          run: () => workspace.showView('traffic'),
        },
        {
          label: 'Treemap',
          detail: 'See what takes the space',
          icon: LayoutDashboard,
          run: () => workspace.showView('overview'),
        },
        ...THEMES.map(({ value, label }) => ({
          label: `${label} theme`,
          icon: SunMoon,
          run: () => setPreference('theme', value),
        })),
      ],
    },
    ...cacheMenu(session, cache, filter),
    {
      name: 'Hosts',
      items: hosts.map(({ label, count, filter }) => ({
        label,
        icon: Globe,
        hint: countEntries(count),
        run: () => showEntries(filter),
      })),
    },
    {
      name: 'Settings',
      items: SETTINGS.map(({ name, title }) => ({
        label: title,
        icon: Settings,
        detail: name,
        run: () => showSetting(name),
      })),
    },
  ];
  const fallback = (text: string): MenuGroup => ({
    name: 'Entries',
    items: [{ label: `Filter by “${text}”`, icon: ListFilter, run: () => showEntries(text) }],
  });
  return <Palette groups={groups} fallback={fallback} />;
}

/** Opens the command palette, filled with all that can be done or reached from here. */
export function openPalette(workspace: WorkspaceState, session: Session): void {
  showDialog(<WorkspacePalette workspace={workspace} session={session} commands={commandGroups()} />);
}
