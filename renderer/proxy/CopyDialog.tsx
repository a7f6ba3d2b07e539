import { type ReactNode, useState } from 'react';
import type { Input } from '../../shared/contract/calls.ts';
import { SNIPPETS } from '../../shared/proxy/snippets.ts';
import { useCall } from '../inspector/queries.ts';
import { Segmented } from '../ui/Button.tsx';
import { Checkbox } from '../ui/Checkbox.tsx';
import { closeDialog, Dialog } from '../ui/Dialog.tsx';
import { Notice } from '../ui/states.tsx';
import { copyText } from '../ui/toasts.tsx';

const FORMATS = SNIPPETS.map(({ id, title }) => ({ value: id, label: title }));

type CopyProps = Omit<Input<'proxySnippet'>, 'format' | 'reveal'>;

export function CopyDialog(fields: CopyProps): ReactNode {
  const hasPassword = fields.proxy.password !== undefined || fields.passwordOf !== undefined;
  const [format, setFormat] = useState<string>(FORMATS[0]?.value ?? '');
  const [reveal, setReveal] = useState(false);
  const snippet = useCall('proxySnippet', { ...fields, format, reveal }, { keepPrevious: true });
  const copy = (): void => {
    void copyText(snippet.data ?? '', 'the settings');
    closeDialog();
  };
  return (
    <Dialog
      wide
      title="Copy for another tool"
      description="The same proxy, quoted as that tool needs it."
      submit={{ label: 'Copy', disabled: !snippet.isSuccess || snippet.isPlaceholderData, run: copy }}
    >
      <div className="proxy-formats">
        <Segmented label="Tool" options={FORMATS} value={format} onChange={setFormat} />
      </div>
      {snippet.error ? (
        <Notice tone="warn">{snippet.error.message}</Notice>
      ) : (
        <pre className="proxy-snippet">{snippet.data}</pre>
      )}
      {hasPassword && <Checkbox label="Include the password" checked={reveal} onChange={setReveal} />}
    </Dialog>
  );
}
