import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { ProfileInfo } from '../../shared/contract/settings.ts';
import { inspect } from '../inspector/inspect.ts';
import { queryClient } from '../inspector/queries.ts';
import { Checkbox } from '../ui/Checkbox.tsx';
import { closeDialog, Dialog } from '../ui/Dialog.tsx';
import { Notice } from '../ui/states.tsx';
import { type Draft, proxyOf } from './draft.ts';

interface SaveProps {
  draft: Draft;
  /** The profile that was edited, if it is not a new one. */
  replaces: ProfileInfo | undefined;
  hasKeyring: boolean;
  onSaved(name: string): void;
}

export function SaveDialog({ draft, replaces, hasKeyring, onSaved }: SaveProps): ReactNode {
  const [typedName, setTypedName] = useState(replaces?.name ?? draft.host);
  const [savePasswordInFile, setSavePasswordInFile] = useState(replaces?.password === 'file');
  const name = typedName.trim();
  const keepsPassword = draft.password === '' && draft.user !== '' && draft.passwordOf !== undefined;
  const borrowed = keepsPassword && draft.passwordOf !== undefined && 'environment' in draft.passwordOf;
  const keepsOwn = keepsPassword && !borrowed;
  // A password that is kept stays where it is, unless it is only in memory.
  const placesPassword =
    draft.password !== '' || (keepsOwn && !hasKeyring && replaces?.password === 'session');

  const saving = useMutation({
    async mutationFn() {
      const proxy = { ...proxyOf(draft), password: keepsOwn ? undefined : draft.password };
      const { bypass } = draft;
      await inspect('saveProfile', { name, replaces: replaces?.name, proxy, bypass, savePasswordInFile });
      await queryClient.invalidateQueries({ queryKey: ['live'] });
      onSaved(name);
    },
    onSuccess: closeDialog,
  });

  return (
    <Dialog
      title={replaces ? 'Save the profile' : 'Save as a profile'}
      description="The window and the command line share their profiles."
      submit={{ label: 'Save', disabled: name === '' || saving.isPending, run: saving.mutate }}
    >
      <label className="labelled">
        Name
        <input className="field" value={typedName} onChange={({ target }) => setTypedName(target.value)} />
      </label>
      {borrowed && (
        <Notice tone="warn">The environment’s password is not copied. Type it in the form to save it.</Notice>
      )}
      {placesPassword && hasKeyring && <p className="muted">The password goes to the system’s keyring.</p>}
      {placesPassword && !hasKeyring && (
        <div>
          <Checkbox
            label="Save the password in a file that only I can read"
            checked={savePasswordInFile}
            onChange={setSavePasswordInFile}
          />
          <p className="muted">
            There is no keyring here.{' '}
            {savePasswordInFile ? 'The file is not encrypted.' : 'Otherwise it lasts until you quit.'}
          </p>
        </div>
      )}
      {saving.error && <Notice tone="bad">{saving.error.message}</Notice>}
    </Dialog>
  );
}
