import { Wifi, WifiOff } from 'lucide-react';
import { type ReactNode, useId } from 'react';
import { inspect } from '../inspector/inspect.ts';
import { useCall } from '../inspector/queries.ts';
import { showAnswer } from '../settings/use-settings.ts';
import { attempt } from '../ui/toasts.tsx';

const RECHECK_MS = 1000;

const STATES = {
  unknown: { words: 'Off', tone: 'plain' },
  online: { words: 'Off · connected', tone: 'good' },
  unreachable: { words: 'Off · no connection', tone: 'bad' },
};
const SWITCHED_OFF = { words: 'On · stored copies', tone: 'warn' };

async function setOffline(value: boolean): Promise<void> {
  await attempt(async () => showAnswer(await inspect('changeSetting', { name: 'OFFLINE', value })));
}

export function OfflineSwitch(): ReactNode {
  const { data: report } = useCall('connection', {}, { everyMs: RECHECK_MS });
  const stateId = useId();
  const isOffline = report?.offline.value === true;
  const isLocked = report?.offline.origin === 'environment';
  const { words, tone } = isOffline ? SWITCHED_OFF : STATES[report?.state ?? 'unknown'];
  const detail = isOffline
    ? 'Nothing is sent, here or by programs that use these settings.'
    : report?.evidence;
  return (
    <button
      type="button"
      role="switch"
      className="side-item offline"
      data-tone={tone}
      aria-label="Work offline"
      aria-checked={isOffline}
      aria-disabled={isLocked}
      aria-describedby={stateId}
      title={isLocked ? 'Set by CACHESCOPE_OFFLINE' : `${words}. ${detail ?? ''}`}
      onClick={isLocked ? undefined : () => setOffline(!isOffline)}
    >
      {isOffline || report?.state === 'unreachable' ? <WifiOff aria-hidden /> : <Wifi aria-hidden />}
      <span className="side-label grow">
        Work offline
        <span id={stateId} className="offline-state">
          {words}
        </span>
      </span>
      <span className="side-label switch" />
    </button>
  );
}
