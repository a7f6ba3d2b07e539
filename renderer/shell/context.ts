import { createContext, use } from 'react';
import type { CacheInfo, Pulse } from '../../shared/contract/caches.ts';
import type { SettingName } from '../../shared/settings/list.ts';

export type ViewId = 'entries' | 'redirects' | 'request' | 'traffic' | 'proxy' | 'overview' | 'settings';

/** What the views of one cache share. */
export interface WorkspaceState {
  cache: CacheInfo;
  pulse: Pulse | undefined;
  view: ViewId;
  showView(view: ViewId): void;
  /** Opens Settings with the focus on one of them. */
  showSetting(name: SettingName): void;
  /** The text in the Entries view's filter box. */
  filter: string;
  /** Lists the entries that match. */
  showEntries(filter: string): void;
  /** The entry in the detail pane. */
  openId: string | null;
  openEntry(id: string | null): void;
}

export const WorkspaceContext = createContext<WorkspaceState | null>(null);

export function useWorkspace(): WorkspaceState {
  const workspace = use(WorkspaceContext);
  if (workspace === null) throw new Error('A view was rendered outside a workspace.');
  return workspace;
}
