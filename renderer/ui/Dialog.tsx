import './dialog.css';
import { X } from 'lucide-react';
import { Dialog as Radix } from 'radix-ui';
import { type ReactNode, useState } from 'react';
import { Button, IconButton } from './Button.tsx';
import { createStore } from './store.ts';

const shown = createStore<ReactNode>(null);

/** Shows a `<Dialog>`, in place of any that is open. */
export const showDialog = shown.set;

export function closeDialog(): void {
  shown.set(null);
}

export function DialogHost(): ReactNode {
  return shown.useValue();
}

/** The frame of a dialog. It gives the focus back to where it came from, and then calls `onClosed`. */
export function Modal({ onClosed, ...content }: Radix.DialogContentProps & { onClosed?(): void }): ReactNode {
  const [opener] = useState(document.activeElement);
  function onCloseAutoFocus(): void {
    if (opener instanceof HTMLElement) opener.focus();
    onClosed?.();
  }
  return (
    <Radix.Root open onOpenChange={closeDialog}>
      <Radix.Portal>
        <Radix.Overlay className="dialog-overlay" />
        <Radix.Content {...content} onCloseAutoFocus={onCloseAutoFocus} />
      </Radix.Portal>
    </Radix.Root>
  );
}

interface DialogProps {
  title: string;
  description: ReactNode;
  wide?: boolean;
  /** The main button. A dialog without one only informs. */
  submit?: { label: string; danger?: boolean; disabled?: boolean; run(): void };
  children?: ReactNode;
}

export function Dialog({ title, description, wide, submit, children }: DialogProps): ReactNode {
  return (
    <Modal className="dialog" data-wide={wide}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          submit?.run();
        }}
      >
        {!submit && (
          <div className="dialog-close">
            <IconButton icon={X} label="Close" onClick={closeDialog} />
          </div>
        )}
        <Radix.Title>{title}</Radix.Title>
        <Radix.Description className="muted">{description}</Radix.Description>
        {children && <div className="dialog-body">{children}</div>}
        {submit && (
          <div className="dialog-buttons">
            <Button onClick={closeDialog}>Cancel</Button>
            <Button type="submit" look={submit.danger ? 'danger' : 'primary'} disabled={submit.disabled}>
              {submit.label}
            </Button>
          </div>
        )}
      </form>
    </Modal>
  );
}

interface Question {
  title: string;
  description: string;
  label: string;
  danger?: boolean;
}

/** Asks first, and calls `run` if the user agrees. */
export function askFirst({ title, description, ...button }: Question, run: () => void): void {
  const agree = (): void => {
    closeDialog();
    run();
  };
  showDialog(<Dialog title={title} description={description} submit={{ ...button, run: agree }} />);
}
