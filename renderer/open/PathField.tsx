import { type ReactNode, useId } from 'react';
import type { PathWanted } from '../../shared/contract/desktop.ts';
import { desktop } from '../inspector/inspect.ts';
import { Button } from '../ui/Button.tsx';

interface Picker {
  label: string;
  wanted: PathWanted;
}

export const FILE_OR_FOLDER: readonly Picker[] = [
  { label: 'File…', wanted: { kind: 'file' } },
  { label: 'Folder…', wanted: { kind: 'folder' } },
];

interface PathFieldProps {
  label: string;
  placeholder: string;
  value: string;
  onChange(path: string): void;
  /** Buttons for the system's dialogs, which a browser does not have. */
  pickers: readonly Picker[];
  /** Follows `onChange` when the path came from such a dialog. */
  onPick?(path: string): void;
}

export function PathField({ label, pickers, onChange, onPick, ...field }: PathFieldProps): ReactNode {
  const id = useId();
  async function pick(wanted: PathWanted): Promise<void> {
    const path = await desktop?.pickPath(wanted);
    if (!path) return;
    onChange(path);
    onPick?.(path);
  }
  return (
    <div className="labelled">
      <label htmlFor={id}>{label}</label>
      <div className="row">
        <input
          id={id}
          className="field mono grow"
          spellCheck={false}
          onChange={({ target }) => onChange(target.value)}
          {...field}
        />
        {desktop &&
          pickers.map(({ label, wanted }) => (
            <Button key={label} onClick={() => pick(wanted)}>
              {label}
            </Button>
          ))}
      </div>
    </div>
  );
}
