import './open.css';
import { FolderInput } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { desktop } from '../inspector/inspect.ts';
import { openCache } from '../shell/caches.ts';
import { Empty } from '../ui/states.tsx';
import { askToOpen } from './OpenDialog.tsx';

const NO_PATH = 'A browser does not tell where a dropped file is. Type or paste its path instead.';

async function openDropped(files: File[]): Promise<void> {
  const paths = files.map((file) => desktop?.pathOf(file) ?? '').filter((path) => path !== '');
  if (paths.length === 0) askToOpen(desktop ? 'What you dropped is not a file on this machine.' : NO_PATH);
  for (const path of paths) await openCache(path, false);
}

/** A file input keeps what is dropped on it. */
function isForWindow({ dataTransfer, target }: DragEvent): boolean {
  const isFileInput = target instanceof HTMLInputElement && target.type === 'file';
  return !isFileInput && (dataTransfer?.types.includes('Files') ?? false);
}

/** Opens the files and folders that are dropped anywhere on the window. */
export function DropTarget(): ReactNode {
  const [hovering, setHovering] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    const listen = (
      type: 'dragenter' | 'dragover' | 'dragleave' | 'drop',
      handle: (event: DragEvent) => void,
    ): void => window.addEventListener(type, handle, { signal: listening.signal });
    const accept = (event: DragEvent): void => {
      setHovering(isForWindow(event));
      if (isForWindow(event)) event.preventDefault();
    };
    // On reaching another element only dragenter fires, and a drop just then depends on its answer.
    listen('dragenter', accept);
    listen('dragover', accept);
    listen('dragleave', ({ relatedTarget }) => {
      if (relatedTarget === null) setHovering(false);
    });
    listen('drop', (event) => {
      setHovering(false);
      if (!isForWindow(event)) return;
      event.preventDefault();
      void openDropped([...(event.dataTransfer?.files ?? [])]);
    });
    return () => listening.abort();
  }, []);

  if (!hovering) return null;
  return (
    <div className="drop-target">
      {desktop ? (
        <Empty icon={FolderInput} title="Drop to open" text="Another tool’s cache opens read-only." />
      ) : (
        <Empty icon={FolderInput} title="Open it by its path" text={NO_PATH} />
      )}
    </div>
  );
}
