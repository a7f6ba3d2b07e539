import { useMutation } from '@tanstack/react-query';
import { FileUp } from 'lucide-react';
import type { ReactNode } from 'react';
import { useRef, useState } from 'react';
import type { BodyInfo } from '../../shared/contract/bodies.ts';
import type { CacheInfo } from '../../shared/contract/caches.ts';
import type { EntryDetail } from '../../shared/contract/entries.ts';
import { formatBytes } from '../../shared/format.ts';
import { hasHeader, withoutHeaders } from '../../shared/headers.ts';
import { wholeText } from '../body/bytes.ts';
import { Code } from '../body/Code.tsx';
import { inspect } from '../inspector/inspect.ts';
import { formatHeaderText, parseHeaderText } from '../request/header-text.ts';
import { Button } from '../ui/Button.tsx';
import { closeDialog, Dialog, showDialog } from '../ui/Dialog.tsx';
import { Url } from '../ui/facts.tsx';
import { Notice } from '../ui/states.tsx';
import { announce } from './changes.ts';

/** A larger body is replaced from a file. */
const MAX_TYPED_BYTES = 2_000_000;
const MAX_FILE_BYTES = 16_000_000;
/** These follow from the body, so they are not for typing. */
const DERIVED = ['content-length', 'content-encoding'];

interface Original {
  entry: EntryDetail;
  info: BodyInfo;
  /** `undefined` if it cannot be typed in. */
  text: string | undefined;
}

function toBase64(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^[^,]*,?/, ''));
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}

function EditDialog({
  cache,
  original: { entry, info, text },
}: {
  cache: CacheInfo;
  original: Original;
}): ReactNode {
  const [status, setStatus] = useState(String(entry.row.status));
  const [headers, setHeaders] = useState(formatHeaderText(withoutHeaders(entry.headers, DERIVED)));
  const [typed, setTyped] = useState(text);
  const [file, setFile] = useState<File>();
  const picker = useRef<HTMLInputElement>(null);

  const save = useMutation({
    async mutationFn() {
      if (!/^\d{3}$/.test(status.trim())) throw new Error('A status is a number from 200 to 599.');
      if (file && file.size > MAX_FILE_BYTES)
        throw new Error(
          `${file.name} is larger than ${formatBytes(MAX_FILE_BYTES)}. Give it to “cachescope edit”.`,
        );
      const lines = parseHeaderText(headers);
      const derived = entry.headers.filter(
        ([name]) => DERIVED.includes(name.toLowerCase()) && !hasHeader(lines, name.toLowerCase()),
      );
      const body = file
        ? { base64: await toBase64(file) }
        : typed !== undefined && typed !== text
          ? { text: typed }
          : undefined;
      const all = [...lines, ...derived].map(([name, value]): [string, string] => [name, value]);
      return inspect('edit', {
        cache: cache.id,
        id: entry.row.id,
        status: Number(status),
        headers: all,
        body,
      });
    },
    onSuccess(change) {
      closeDialog();
      announce(cache, change, 'Edited. It is served until you restore or delete it.');
    },
  });

  function bodyField(): ReactNode {
    if (file)
      return (
        <p className="edit-body-note muted">
          The body becomes {file.name}, {formatBytes(file.size)}.
        </p>
      );
    if (text !== undefined) return <Code text={text} language={info.language} onChange={setTyped} />;
    return (
      <p className="edit-body-note muted">
        The body ({formatBytes(info.size)}) is {info.language ? 'too large to type in' : 'not text'}. It
        stays, unless you choose a file.
      </p>
    );
  }

  return (
    <Dialog
      wide
      title="Edit the response"
      description={<Url whole url={entry.row.url} />}
      submit={{ label: 'Save', disabled: save.isPending, run: save.mutate }}
    >
      <div className="edit-head">
        <label className="labelled">
          <span className="caption">Status</span>
          <input
            className="field mono"
            inputMode="numeric"
            value={status}
            onChange={({ target }) => setStatus(target.value)}
          />
        </label>
        <label className="labelled">
          <span className="caption">Headers</span>
          <textarea
            className="field mono"
            rows={5}
            spellCheck={false}
            value={headers}
            onChange={({ target }) => setHeaders(target.value)}
          />
        </label>
      </div>
      <div className="row">
        <span className="caption grow">Body</span>
        <input
          ref={picker}
          type="file"
          hidden
          aria-label="File for the body"
          onChange={({ target }) => setFile(target.files?.[0])}
        />
        <Button look="quiet" icon={FileUp} onClick={() => picker.current?.click()}>
          From a file…
        </Button>
      </div>
      <div className="edit-body">{bodyField()}</div>
      {save.error && <Notice tone="bad">{save.error.message}</Notice>}
    </Dialog>
  );
}

export async function openEditor(cache: CacheInfo, id: string): Promise<void> {
  const place = { cache: cache.id, id };
  const [entry, info] = await Promise.all([
    inspect('entry', { ...place, reveal: false }),
    inspect('bodyInfo', place),
  ]);
  const isTypable = info.kind === 'empty' || (info.language !== null && info.size <= MAX_TYPED_BYTES);
  const text = isTypable ? (info.kind === 'empty' ? '' : await wholeText(place, false)) : undefined;
  showDialog(<EditDialog cache={cache} original={{ entry, info, text }} />);
}
