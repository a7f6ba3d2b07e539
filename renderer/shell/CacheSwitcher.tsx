import {
  Bomb,
  Check,
  ChevronsUpDown,
  Database,
  FilePlus,
  FlaskConical,
  FolderOpen,
  History,
} from 'lucide-react';
import type { ReactNode } from 'react';
import type { CacheInfo, Session } from '../../shared/contract/caches.ts';
import { formatBytes } from '../../shared/format.ts';
import { countEntries } from '../actions/changes.ts';
import { askToNuke } from '../actions/NukeDialog.tsx';
import { Menu, type MenuGroup } from '../ui/Menu.tsx';
import { openCache, openDemo, switchToCache } from './caches.ts';
import { useWorkspace } from './context.ts';
import { pickCache } from './PathDialog.tsx';

function menuOf({ caches, recent }: Session, current: CacheInfo): MenuGroup[] {
  const closed = recent.filter((location) => !caches.some((cache) => cache.location === location));
  return [
    {
      name: 'Open caches',
      titled: true,
      items: caches.map(({ id, name, location }) => ({
        label: name,
        hint: location,
        icon: id === current.id ? Check : Database,
        run: () => switchToCache(id),
      })),
    },
    {
      name: 'Recent',
      titled: true,
      items: closed.map((location) => ({
        label: location.split(/[\\/]/).at(-1) || location,
        hint: location,
        icon: History,
        run: () => openCache(location, false),
      })),
    },
    {
      name: 'Other caches',
      items: [
        { label: 'Open a cache…', icon: FolderOpen, run: () => pickCache('open') },
        { label: 'New cache…', icon: FilePlus, run: () => pickCache('create') },
        { label: 'Try the demo', icon: FlaskConical, run: openDemo },
      ],
    },
    {
      name: 'This cache',
      items: [
        {
          label: 'Nuke this cache…',
          icon: Bomb,
          danger: true,
          unable: current.unable.delete,
          run: () => askToNuke(current),
        },
      ],
    },
  ];
}

export function CacheSwitcher({ session }: { session: Session }): ReactNode {
  const { cache, pulse } = useWorkspace();
  const Icon = cache.role === 'demo' ? FlaskConical : Database;
  return (
    <Menu groups={menuOf(session, cache)}>
      <button type="button" className="switcher" title={`${cache.location} (${cache.format})`}>
        <span className="visually-hidden">Cache:</span>
        <span className="switcher-icon">
          <Icon aria-hidden />
        </span>
        <span className="side-label grow">
          <strong className="truncate">{cache.name}</strong>
          <span className="side-count truncate">
            {pulse ? `${countEntries(pulse.count)} · ${formatBytes(pulse.bytes)}` : cache.format}
          </span>
        </span>
        <ChevronsUpDown className="side-label muted" aria-hidden />
      </button>
    </Menu>
  );
}
