import { checkForDamage, damagedCache } from '../inspector/inspect.ts';
import { Recovery } from './Recovery.tsx';
import './shell.css';
import { FileX } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { DropTarget } from '../open/DropTarget.tsx';
import { askToCreate, askToOpen } from '../open/OpenDialog.tsx';
import { Button } from '../ui/Button.tsx';
import { DialogHost } from '../ui/Dialog.tsx';
import { Empty, ErrorBoundary, Loaded } from '../ui/states.tsx';
import { showToast, ToastHost } from '../ui/toasts.tsx';
import { openCache, openDemo, useSession } from './caches.ts';
import { useMenuCommands } from './menu-commands.ts';
import { Workspace } from './Workspace.tsx';

function NoCache({ problem }: { problem: string | null }): ReactNode {
  return (
    <main className="view">
      <Empty icon={FileX} title="The cache could not be opened" text={problem ?? undefined}>
        <Button look="primary" onClick={() => askToOpen()}>
          Open a cache…
        </Button>
        <Button onClick={askToCreate}>New cache…</Button>
        <Button onClick={openDemo}>Try the demo</Button>
      </Empty>
    </main>
  );
}

export function App(): ReactNode {
  const { query, cache } = useSession();
  useMenuCommands((command) => {
    if (command.type === 'open-cache') void openCache(command.location, command.create);
    if (command.type === 'open-demo') void openDemo();
  });

  // Where another cache stands in for the one that was asked for, the user has to hear of it.
  const problemAtStart = cache?.role === 'default' ? query.data?.problem : null;
  useEffect(() => {
    if (problemAtStart) showToast('failed', problemAtStart);
  }, [problemAtStart]);

  const damaged = damagedCache.useValue();
  const { problem, start } = query.data ?? {};
  useEffect(() => {
    if (problem && start) void checkForDamage(start, problem);
  }, [problem, start]);

  return (
    <div className="app">
      <ErrorBoundary>
        <Loaded query={query} what="Cachescope">
          {(session) =>
            damaged !== null ? (
              <Recovery location={damaged} />
            ) : cache ? (
              <Workspace key={cache.id} cache={cache} session={session} />
            ) : (
              <NoCache problem={session.problem} />
            )
          }
        </Loaded>
        <DialogHost />
      </ErrorBoundary>
      <DropTarget />
      <ToastHost />
    </div>
  );
}
