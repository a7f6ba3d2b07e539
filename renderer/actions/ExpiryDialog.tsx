import { type ReactNode, useState } from 'react';
import { formatDuration, formatRelative } from '../../shared/format.ts';
import { Button } from '../ui/Button.tsx';
import { closeDialog, Dialog } from '../ui/Dialog.tsx';
import { Notice } from '../ui/states.tsx';
import { useNow } from '../ui/time.ts';
import { countEntries, expire, type Target } from './changes.ts';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const PRESETS_MS = [5 * MINUTE, HOUR, 24 * HOUR, 7 * 24 * HOUR, 365 * 24 * HOUR];

/** The value of a `datetime-local` field, which is local time without a zone. */
function localTimeIn(ms: number): string {
  const at = new Date(Date.now() + ms);
  return new Date(at.getTime() - at.getTimezoneOffset() * MINUTE).toISOString().slice(0, 19);
}

export function ExpiryDialog({ target }: { target: Target }): ReactNode {
  const [localTime, setLocalTime] = useState(() => localTimeIn(HOUR));
  const nowMs = useNow();
  const atMs = new Date(localTime).getTime();
  const incomplete = Number.isNaN(atMs);
  const run = (): void => {
    closeDialog();
    void expire(target, atMs);
  };
  return (
    <Dialog
      title={`Set the expiry of ${countEntries(target.count)}`}
      description="This overrides the lifetime that the origin gave. Bodies and validators stay."
      submit={{ label: 'Set expiry', disabled: incomplete, run }}
    >
      <label className="labelled">
        Fresh until
        <input
          className="field"
          type="datetime-local"
          step={1}
          value={localTime}
          onChange={(event) => setLocalTime(event.target.value)}
        />
      </label>
      <div className="row">
        {PRESETS_MS.map((ms) => (
          <Button key={ms} onClick={() => setLocalTime(localTimeIn(ms))}>
            {formatDuration(ms)}
          </Button>
        ))}
      </div>
      <p className="muted">
        {incomplete ? 'Give a date and a time.' : `Stale ${formatRelative(atMs, nowMs)}.`}
      </p>
      {target.cache.unable.undo && <Notice tone="warn">{target.cache.unable.undo}</Notice>}
    </Dialog>
  );
}
