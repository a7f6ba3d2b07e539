import { CircleCheck, Copy, Save, Trash2, Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { inspect } from '../inspector/inspect.ts';
import { refreshAnswers } from '../inspector/queries.ts';
import { Button, IconButton } from '../ui/Button.tsx';
import { askFirst, showDialog } from '../ui/Dialog.tsx';
import { Badge } from '../ui/facts.tsx';
import { attempt } from '../ui/toasts.tsx';
import { CopyDialog } from './CopyDialog.tsx';
import { choiceOf, type Draft } from './draft.ts';
import { SaveDialog } from './SaveDialog.tsx';
import type { Way } from './ways.ts';

interface WayBarProps {
  way: Way;
  /** The fields, if they differ from what is saved. */
  edits: Draft | undefined;
  isActive: boolean;
  hasKeyring: boolean;
  onRevert(): void;
  onSaved(name: string): void;
  onRemoved(): void;
}

/** The name of the chosen way, and all that can be done with it apart from testing. */
export function WayBar({ way, edits, isActive, hasKeyring, ...on }: WayBarProps): ReactNode {
  const { name, title, profile } = way;
  const draft = edits ?? way.draft;
  const unable = draft?.host.trim() === '' ? 'Give a host first.' : undefined;

  async function activate(): Promise<void> {
    await inspect('activateProfile', { name });
    refreshAnswers();
  }

  async function remove(): Promise<void> {
    await inspect('removeProfile', { name });
    refreshAnswers();
    on.onRemoved();
  }

  function askToRemove(): void {
    const description = `This cannot be undone.${isActive ? ' Requests will then follow the environment.' : ''}`;
    askFirst({ title: `Delete ${title}?`, description, label: 'Delete', danger: true }, () =>
      attempt(remove),
    );
  }

  function showCopy(fields: Draft): void {
    const { proxy, passwordOf } = choiceOf(fields);
    showDialog(<CopyDialog proxy={proxy} passwordOf={passwordOf} bypass={fields.bypass} />);
  }

  const showSave = (fields: Draft): void =>
    showDialog(<SaveDialog draft={fields} replaces={profile} hasKeyring={hasKeyring} onSaved={on.onSaved} />);

  return (
    <div className="bar way-bar">
      <h2 className="truncate">{title}</h2>
      {isActive && <Badge tone="info">Active</Badge>}
      {profile && edits && <Badge tone="warn">Edited</Badge>}
      <span className="grow" />
      {way.via && !isActive && (
        <Button
          look="quiet"
          icon={CircleCheck}
          unable={edits && 'Save or discard the edits first.'}
          onClick={() => attempt(activate)}
        >
          Make active
        </Button>
      )}
      {draft && (
        <>
          <Button look="quiet" icon={Copy} unable={unable} onClick={() => attempt(() => showCopy(draft))}>
            Copy as…
          </Button>
          <Button look="quiet" icon={Save} unable={unable} onClick={() => showSave(draft)}>
            Save…
          </Button>
        </>
      )}
      {edits && <IconButton icon={Undo2} label="Discard edits" onClick={on.onRevert} />}
      {profile && <IconButton icon={Trash2} label="Delete profile" onClick={askToRemove} />}
    </div>
  );
}
