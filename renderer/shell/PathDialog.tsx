import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { desktop, inspect } from '../inspector/inspect.ts';
import { closeDialog, Dialog, showDialog } from '../ui/Dialog.tsx';
import { Notice } from '../ui/states.tsx';
import { openCache, showOpened } from './caches.ts';

function PathDialog({ create }: { create: boolean }): ReactNode {
  const [path, setPath] = useState('');
  const location = path.trim();
  const opening = useMutation({
    mutationFn: async () => showOpened(await inspect('openCache', { location, create })),
    onSuccess: closeDialog,
  });
  return (
    <Dialog
      title={create ? 'New cache' : 'Open a cache'}
      description="Give a path on the machine where Cachescope runs."
      submit={{
        label: create ? 'Create' : 'Open',
        disabled: location === '' || opening.isPending,
        run: opening.mutate,
      }}
    >
      <input
        className="field mono"
        aria-label="Path"
        placeholder="/path/to/cache.db"
        spellCheck={false}
        value={path}
        onChange={(event) => setPath(event.target.value)}
      />
      {opening.error && <Notice tone="bad">{opening.error.message}</Notice>}
    </Dialog>
  );
}

/** Asks which cache to open or create: with the system's dialog, or in a browser by its path. */
export async function pickCache(purpose: 'open' | 'create'): Promise<void> {
  const create = purpose === 'create';
  if (desktop === undefined) return showDialog(<PathDialog create={create} />);
  const location = await desktop.pickCache(purpose);
  if (location !== null) await openCache(location, create);
}
