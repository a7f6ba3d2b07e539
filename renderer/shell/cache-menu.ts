import {
  Bomb,
  Check,
  Database,
  FilePlus,
  FlaskConical,
  FolderArchive,
  FolderOpen,
  History,
  Import,
  type LucideIcon,
  Scissors,
  Share,
  Shrink,
  X,
} from 'lucide-react';
import type { CacheInfo, Session } from '../../shared/contract/caches.ts';
import { OWN_FORMAT } from '../../shared/contract/space.ts';
import { askToCompact } from '../actions/changes.ts';
import { askToNuke } from '../actions/NukeDialog.tsx';
import { askToPrune } from '../actions/PruneDialog.tsx';
import { askToCreate, askToOpen } from '../open/OpenDialog.tsx';
import { askToExport } from '../transfer/ExportDialog.tsx';
import { askToImport } from '../transfer/ImportDialog.tsx';
import type { MenuGroup } from '../ui/Menu.tsx';
import { isRedis } from '../ui/url.ts';
import { closeCache, openCache, openDemo, switchToCache } from './caches.ts';

export function iconOf({ role, changes }: CacheInfo): LucideIcon {
  if (role === 'demo') return FlaskConical;
  return changes === 'allowed' ? Database : FolderArchive;
}

export function cacheMenu({ caches, recent }: Session, current: CacheInfo, filter: string): MenuGroup[] {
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
        label: isRedis(location) ? location : location.split(/[\\/]/).at(-1) || location,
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
        { label: 'Prune…', icon: Scissors, unable: current.unable.delete, run: () => askToPrune(current) },
        ...(current.format === OWN_FORMAT
          ? [{ label: 'Compact…', icon: Shrink, run: () => askToCompact(current) }]
          : []),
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
