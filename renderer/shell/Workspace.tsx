import { X } from 'lucide-react';
import { Activity, type ReactNode, useEffect, useState } from 'react';
import { flushSync } from 'react-dom';
import type { CacheInfo, Session } from '../../shared/contract/caches.ts';
import { undoLast } from '../actions/changes.ts';
import { askToNuke } from '../actions/NukeDialog.tsx';
import { ShortcutsDialog } from '../commands/ShortcutsDialog.tsx';
import { type CommandHandlers, isTextField, useCommands } from '../commands/use-commands.ts';
import { DetailPane } from '../detail/DetailPane.tsx';
import { ENTRY_FILTER_ID } from '../entries/EntriesView.tsx';
import { usePulse } from '../inspector/queries.ts';
import { wantedSetting } from '../settings/use-settings.ts';
import { askToExport } from '../transfer/ExportDialog.tsx';
import { askToImport } from '../transfer/ImportDialog.tsx';
import { showDialog } from '../ui/Dialog.tsx';
import { ErrorBoundary, Notice } from '../ui/states.tsx';
import { dismissFailures } from '../ui/toasts.tsx';
import { CannotFetch } from './CannotFetch.tsx';
import { closeCache } from './caches.ts';
import { type ViewId, WorkspaceContext, type WorkspaceState } from './context.ts';
import { ForeignBar } from './ForeignBar.tsx';
import { useMenuCommands } from './menu-commands.ts';
import { Sidebar } from './Sidebar.tsx';
import { VIEWS } from './views.ts';
import { openPalette } from './WorkspacePalette.tsx';

function useWorkspaceCommands(workspace: WorkspaceState, showPalette: () => void): void {
  const { cache, showView, openEntry, view, filter } = workspace;
  const handlers = {
    'focus-filter': () => {
      flushSync(() => showView('entries'));
      document.getElementById(ENTRY_FILTER_ID)?.focus();
    },
    undo: () => undoLast(cache),
    'show-shortcuts': () => showDialog(<ShortcutsDialog />),
  } satisfies CommandHandlers;

  useCommands({
    ...handlers,
    'show-palette': showPalette,
    ...Object.fromEntries(VIEWS.map(({ id }) => [`show-${id}`, () => showView(id)])),
    'select-none': view === 'entries' ? undefined : () => openEntry(null),
  });
  useMenuCommands((command) => {
    if (command.type === 'show-view') showView(command.view);
    // The native menu's Undo also arrives while the user is typing.
    else if (command.type === 'undo' && isTextField(document.activeElement)) document.execCommand('undo');
    else if (command.type === 'nuke') askToNuke(cache);
    else if (command.type === 'import') askToImport(cache);
    else if (command.type === 'export') askToExport(cache, filter);
    else if (command.type === 'close-cache') void closeCache(cache);
    else if (command.type !== 'open-cache' && command.type !== 'open-demo') handlers[command.type]();
  });
}

/** The window's contents for one cache. Views keep their state while they are hidden. */
export function Workspace({ cache, session }: { cache: CacheInfo; session: Session }): ReactNode {
  const { pulse, error } = usePulse(cache.id);
  const [view, setView] = useState<ViewId>('entries');
  const [readNotice, setReadNotice] = useState<string>();
  function showView(next: ViewId): void {
    if (next !== view) dismissFailures();
    setView(next);
  }
  const [filter, setFilter] = useState('');
  const [openIds, setOpenIds] = useState<Partial<Record<ViewId, string | null>>>({});
  const empty = pulse?.count === 0;
  const openId = empty ? null : (openIds[view] ?? null);
  useEffect(() => {
    if (empty) setOpenIds({});
  }, [empty]);
  // In another file, the same ids name other entries.
  useEffect(() => {
    if (pulse?.notice) setOpenIds({});
  }, [pulse?.notice]);

  const workspace: WorkspaceState = {
    cache,
    pulse,
    view,
    showView,
    showSetting(name) {
      wantedSetting.set(name);
      showView('settings');
    },
    filter,
    showEntries(text) {
      setFilter(text);
      showView('entries');
      if (text !== filter) setOpenIds((ids) => ({ ...ids, entries: null }));
    },
    openId,
    openEntry: (id) => setOpenIds((ids) => ({ ...ids, [view]: id })),
  };
  const showPalette = (): void => openPalette(workspace, session);
  useWorkspaceCommands(workspace, showPalette);
  useEffect(() => {
    document.title = `${cache.name} – Cachescope`;
  }, [cache.name]);

  return (
    <WorkspaceContext value={workspace}>
      <Sidebar session={session} onShowPalette={showPalette} />
      <main className="view">
        {cache.changes !== 'allowed' && <ForeignBar />}
        {pulse?.problem && <Notice tone="bad">{pulse.problem}</Notice>}
        {error && <Notice tone="bad">{error.message}</Notice>}
        {pulse?.notice && pulse.notice !== readNotice && (
          <Notice tone="warn">
            <span className="row">
              <span className="grow">{pulse.notice}</span>
              <button
                type="button"
                aria-label="Dismiss the notice"
                onClick={() => setReadNotice(pulse.notice)}
              >
                <X aria-hidden />
              </button>
            </span>
          </Notice>
        )}
        <div className="panes">
          <div className="view main-pane">
            {VIEWS.map(({ id, title, Content, needsFetch }) => (
              <Activity key={id} mode={id === view ? 'visible' : 'hidden'}>
                <ErrorBoundary>
                  {needsFetch && cache.unable.fetch !== undefined ? (
                    <CannotFetch title={title} />
                  ) : (
                    <Content />
                  )}
                </ErrorBoundary>
              </Activity>
            ))}
          </div>
          {openId !== null && <DetailPane id={openId} />}
        </div>
      </main>
    </WorkspaceContext>
  );
}
