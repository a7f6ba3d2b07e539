import { Cable, Waypoints } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useCall } from '../inspector/queries.ts';
import { Dialog } from '../ui/Dialog.tsx';
import { Notice } from '../ui/states.tsx';
import { useSettled } from '../ui/time.ts';
import { completeUrl } from '../ui/url.ts';
import { addressOf } from './wording.ts';

function Answer({ url }: { url: string }): ReactNode {
  const { data: route, error } = useCall('route', { url }, { keepPrevious: true });
  if (error) return <Notice tone="warn">{error.message}</Notice>;
  if (route === undefined) return null;
  return (
    <div className="verdict proxy-verdict" data-tone="info">
      {route.proxy ? <Waypoints aria-hidden /> : <Cable aria-hidden />}
      <div className="grow">
        <h3>{route.proxy ? `Through ${addressOf(route.proxy)}` : 'Direct'}</h3>
        <p>{route.rule}</p>
      </div>
    </div>
  );
}

export function RouteDialog({ initial }: { initial: string }): ReactNode {
  const [typed, setTyped] = useState(initial);
  const url = completeUrl(useSettled(typed, 200));
  return (
    <Dialog
      title="Which route will this URL take?"
      description="The settings that are active now decide. Nothing is sent."
    >
      <input
        className="field mono"
        aria-label="URL"
        placeholder="https://example.org/"
        dir="ltr"
        spellCheck={false}
        autoFocus
        value={typed}
        onChange={({ target }) => setTyped(target.value)}
      />
      <div className="proxy-route" role="status">
        {url !== '' && <Answer url={url} />}
      </div>
    </Dialog>
  );
}
