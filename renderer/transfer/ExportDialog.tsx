import { type ReactNode, useState } from 'react';
import type { CacheInfo } from '../../shared/contract/caches.ts';
import type { Selection } from '../../shared/contract/calls.ts';
import { EXPORT_FORMATS, type ExportFormat } from '../../shared/contract/transfer.ts';
import { formatBytes } from '../../shared/format.ts';
import { countEntries } from '../actions/changes.ts';
import { inspect } from '../inspector/inspect.ts';
import { useCall } from '../inspector/queries.ts';
import { PathField } from '../open/PathField.tsx';
import { Segmented } from '../ui/Button.tsx';
import { Checkbox } from '../ui/Checkbox.tsx';
import { Dialog, showDialog } from '../ui/Dialog.tsx';
import { showReport } from './ReportDialog.tsx';
import { useTransfer } from './use-transfer.tsx';

interface ExportProps {
  cache: CacheInfo;
  filter: string;
  selected: Selection | undefined;
}

interface FormatChoiceProps {
  value: ExportFormat;
  onChange(format: ExportFormat): void;
}

function FormatChoice({ value, onChange }: FormatChoiceProps): ReactNode {
  return (
    <fieldset className="card formats" aria-label="Format">
      {EXPORT_FORMATS.map((format) => (
        <label key={format.id}>
          <input type="radio" name="format" checked={format === value} onChange={() => onChange(format)} />
          <strong>{format.title}</strong> <span className="muted">{format.description}</span>
        </label>
      ))}
    </fieldset>
  );
}

function ExportDialog({ cache, filter, selected, first }: ExportProps & { first: ExportFormat }): ReactNode {
  const [onlySelected, setOnlySelected] = useState(selected !== undefined);
  const [format, setFormat] = useState(first);
  const [path, setPath] = useState('');
  const [reveal, setReveal] = useState(false);
  const [overwrite, setOverwrite] = useState(false);
  // The system's dialog has already asked whether to replace the file that it gives.
  const [picked, setPicked] = useState<string | null>(null);
  const selection = onlySelected && selected ? selected : { filter };
  const { data: size, error } = useCall('measure', { cache: cache.id, selection }, { keepPrevious: true });
  const isFile = format.extension !== null;
  const name = isFile ? `export.${format.extension}` : format.id;

  const { start, running, status } = useTransfer(async (options) => {
    const input = {
      cache: cache.id,
      selection,
      format: format.id,
      path: path.trim(),
      reveal: reveal && format.masksSecrets,
      overwrite: isFile && (overwrite || path === picked),
    };
    showReport('Exported', await inspect('exportEntries', input, options), input.path);
  });

  function changeFormat(next: ExportFormat): void {
    setFormat(next);
    const ending = `.${format.extension}`;
    if (!path.endsWith(ending)) return;
    setPath(path.slice(0, -ending.length) + (next.extension === null ? '' : `.${next.extension}`));
    setOverwrite(false);
  }

  const amount = size && `${countEntries(size.count)}, ${formatBytes(size.bytes)}, from “${cache.name}”.`;
  return (
    <Dialog
      title="Export"
      description={error?.message ?? amount ?? 'Counting…'}
      submit={{ label: 'Export', disabled: path.trim() === '' || !size?.count || running, run: start }}
    >
      <fieldset className="scroll transfer-fields" disabled={running}>
        {selected && (
          <Segmented
            label="Entries to export"
            options={[
              { value: true, label: 'Selected' },
              { value: false, label: filter.trim() === '' ? 'All entries' : 'All matches' },
            ]}
            value={onlySelected}
            onChange={setOnlySelected}
          />
        )}
        <FormatChoice value={format} onChange={changeFormat} />
        <PathField
          label={isFile ? 'To the file' : 'To the new folder'}
          placeholder={`/path/to/${name}`}
          value={path}
          onChange={setPath}
          pickers={[{ label: 'Choose…', wanted: { kind: 'export', name } }]}
          onPick={setPicked}
        />
        <div className="stack">
          {isFile && path !== picked && (
            <Checkbox label="Replace the file if it exists" checked={overwrite} onChange={setOverwrite} />
          )}
          {format.masksSecrets && (
            <Checkbox
              label="Include secrets, such as cookies and tokens"
              checked={reveal}
              onChange={setReveal}
            />
          )}
        </div>
      </fieldset>
      {status}
    </Dialog>
  );
}

/** Offers the entries that match `filter`, and first of all those that are `selected`. */
export function askToExport(cache: CacheInfo, filter: string, selected?: Selection): void {
  const [first] = EXPORT_FORMATS;
  if (first) showDialog(<ExportDialog cache={cache} filter={filter} selected={selected} first={first} />);
}
