import {
  Bomb,
  Check,
  ChevronsUpDown,
  Database,
  FilePlus,
  FlaskConical,
  FolderArchive,
  FolderOpen,
  History,
  Import,
  type LucideIcon,
  Share,
  X,
} from 'lucide-react';
import type { ReactNode } from 'react';
import type { CacheInfo, Session } from '../../shared/contract/caches.ts';
import { formatBytes } from '../../shared/format.ts';
import { countEntries } from '../actions/changes.ts';
import { askToNuke } from '../actions/NukeDialog.tsx';
import { askToCreate, askToOpen } from '../open/OpenDialog.tsx';
import { askToExport } from '../transfer/ExportDialog.tsx';
import { askToImport } from '../transfer/ImportDialog.tsx';
import { Menu, type MenuGroup } from '../ui/Menu.tsx';
import { closeCache, openCache, openDemo, switchToCache } from './caches.ts';
import { useWorkspace } from './context.ts';

function iconOf({ role, changes }: CacheInfo): LucideIcon {
  if (role === 'demo') return FlaskConical;
  return changes === 'allowed' ? Database : FolderArchive;
}

function menuOf({ caches, recent }: Session, current: CacheInfo, filter: string): MenuGroup[] {
  const closed = recent.filter((location) => !caches.some((cache) => cache.location === location));
  return [
    {
      name: 'Open caches',
      titled: true,
      items: caches.map((cache) => ({
        label: cache.name,
        hint: cache.format,
        detail: cache.location,
        icon: cache.id === current.id ? Check : iconOf(cache),
        run: () => switchToCache(cache.id),
      })),
    },
    {
      name: 'Recent',
      titled: true,
      items: closed.map((location) => ({
        label: /^rediss?:/.test(location) ? location : location.split(/[\\/]/).at(-1) || location,
        detail: location,
        icon: History,
        run: () => openCache(location, false),
      })),
    },
    {
      name: 'Other caches',
      items: [
        { label: 'Open a cache…', icon: FolderOpen, run: () => askToOpen() },
        { label: 'New cache…', icon: FilePlus, run: askToCreate },
        { label: 'Try the demo', icon: FlaskConical, run: openDemo },
      ],
    },
    {
      name: 'This cache',
      items: [
        { label: 'Import…', icon: Import, run: () => askToImport(current) },
        { label: 'Export…', icon: Share, run: () => askToExport(current, filter) },
        { label: 'Close this cache', icon: X, run: () => closeCache(current) },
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
  const { cache, pulse, filter } = useWorkspace();
  const Icon = iconOf(cache);
  return (
    <Menu groups={menuOf(session, cache, filter)}>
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
