import { Eye, EyeOff } from 'lucide-react';
import type { ReactNode } from 'react';
import type { EntryDetail } from '../../shared/contract/entries.ts';
import { Button } from '../ui/Button.tsx';
import { HeaderLines } from '../ui/facts.tsx';

interface HeadersTabProps {
  entry: EntryDetail;
  revealed: boolean;
  onReveal(revealed: boolean): void;
}

export function HeadersTab({ entry, revealed, onReveal }: HeadersTabProps): ReactNode {
  return (
    <>
      <section className="stack">
        <div className="row">
          <h3 className="caption grow">Response, in received order</h3>
          {entry.hasSecrets && (
            <Button icon={revealed ? EyeOff : Eye} onClick={() => onReveal(!revealed)}>
              {revealed ? 'Hide secrets' : 'Reveal secrets'}
            </Button>
          )}
        </div>
        <HeaderLines headers={entry.headers} />
      </section>
      <section className="stack">
        <h3 className="caption">Request, as stored</h3>
        <HeaderLines headers={entry.requestHeaders} />
      </section>
    </>
  );
}
