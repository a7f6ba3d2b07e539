import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { desktop, inspect } from '../inspector/inspect.ts';
import { openCache, showOpened } from '../shell/caches.ts';
import { closeDialog, Dialog, showDialog } from '../ui/Dialog.tsx';
import { Notice } from '../ui/states.tsx';
import { FoundCaches } from './FoundCaches.tsx';
import { FILE_OR_FOLDER, PathField } from './PathField.tsx';

const WHERE = desktop ? '' : ' Paths are on the machine where Cachescope runs.';

function OpenDialog({ create = false, note }: { create?: boolean; note?: string }): ReactNode {
  const [path, setPath] = useState('');
  const opening = useMutation({
    mutationFn: async (location: string) => showOpened(await inspect('openCache', { location, create })),
    onSuccess: closeDialog,
  });
  const what = create
    ? 'A cache is one file.'
    : 'A file or folder of Cachescope, npm, pip, Chrome and others, a HAR file, or a redis:// URL.';
  return (
    <Dialog
      title={create ? 'New cache' : 'Open a cache'}
      description={what + WHERE}
      submit={{
        label: create ? 'Create' : 'Open',
        disabled: path.trim() === '' || opening.isPending,
        run: () => opening.mutate(path.trim()),
      }}
    >
      {note && <Notice tone="info">{note}</Notice>}
      <PathField
        label={create ? 'Path' : 'Path or Redis URL'}
        placeholder={create ? '/path/to/cache.db' : '/path/to/cache or redis://localhost:6379'}
        value={path}
        onChange={setPath}
        pickers={create ? [] : FILE_OR_FOLDER}
        onPick={opening.mutate}
      />
      {opening.error && <Notice tone="bad">{opening.error.message}</Notice>}
      {!create && <FoundCaches onChoose={opening.mutate} />}
    </Dialog>
  );
}

export function askToOpen(note?: string): void {
  showDialog(<OpenDialog note={note} />);
}

/** Asks with the system's dialog, or in a browser for a path. */
export async function askToCreate(): Promise<void> {
  if (desktop === undefined) return showDialog(<OpenDialog create />);
  const location = await desktop.pickPath({ kind: 'new-cache' });
  if (location !== null) await openCache(location, true);
}
