import { type ReactNode, useState } from 'react';
import type { CacheInfo } from '../../shared/contract/caches.ts';
import { inspect } from '../inspector/inspect.ts';
import { refreshAnswers } from '../inspector/queries.ts';
import { FILE_OR_FOLDER, PathField } from '../open/PathField.tsx';
import { showOpened, useSession } from '../shell/caches.ts';
import { Dialog, showDialog } from '../ui/Dialog.tsx';
import { showToast } from '../ui/toasts.tsx';
import { showReport } from './ReportDialog.tsx';
import { useTransfer } from './use-transfer.tsx';

const ANOTHER_FILE = '';

function ImportDialog({ current }: { current: CacheInfo }): ReactNode {
  const isOwn = current.changes === 'allowed';
  const open = useSession().query.data?.caches ?? [];
  const own = isOwn
    ? [current]
    : open.filter(({ changes, role }) => changes === 'allowed' && role !== 'demo');
  const [from, setFrom] = useState(isOwn ? '' : current.location);
  const [intoId, setIntoId] = useState(own[0]?.id ?? ANOTHER_FILE);
  const [path, setPath] = useState('');
  const chosen = own.find(({ id }) => id === intoId);

  const { start, running, status } = useTransfer(async (options) => {
    const into = chosen ?? (await inspect('openCache', { location: path.trim(), create: true }));
    const input = { cache: into.id, from: from.trim(), selection: { filter: '' } };
    try {
      const report = await inspect('importCache', input, options);
      if (options.signal.aborted) return;
      await showOpened(into);
      showReport('Imported', report, `“${into.name}”`);
    } finally {
      if (options.signal.aborted)
        showToast('note', `Import cancelled. What was copied stays in “${into.name}”.`);
      refreshAnswers();
    }
  });

  const incomplete = from.trim() === '' || (chosen === undefined && path.trim() === '');
  return (
    <Dialog
      title={isOwn ? `Import into “${current.name}”` : `Import “${current.name}”`}
      description="Entries with a URL are copied, and can then be re-fetched and served offline. The original stays as it is."
      submit={{ label: 'Import', disabled: incomplete || running, run: start }}
    >
      <fieldset className="transfer-fields" disabled={running}>
        {isOwn && (
          <PathField
            label="From the cache or HAR file"
            placeholder="/path/to/cache"
            value={from}
            onChange={setFrom}
            pickers={FILE_OR_FOLDER}
          />
        )}
        {!isOwn && own.length > 0 && (
          <label className="labelled">
            Into
            <select className="field" value={intoId} onChange={({ target }) => setIntoId(target.value)}>
              {own.map(({ id, name }) => (
                <option key={id} value={id}>
                  {name}
                </option>
              ))}
              <option value={ANOTHER_FILE}>Another cache file…</option>
            </select>
          </label>
        )}
        {chosen === undefined && (
          <PathField
            label="Cache file, created if missing"
            placeholder="/path/to/cache.db"
            value={path}
            onChange={setPath}
            pickers={[{ label: 'Choose…', wanted: { kind: 'new-cache' } }]}
          />
        )}
      </fieldset>
      {status}
    </Dialog>
  );
}

/** For a Cachescope cache this asks where to copy from, and for another tool's where to copy to. */
export function askToImport(current: CacheInfo): void {
  showDialog(<ImportDialog current={current} />);
}
