import type { ReactNode } from 'react';
import type { EntryDetail } from '../../shared/contract/entries.ts';
import { HeaderLines } from '../ui/facts.tsx';
import { RevealButton, type Revealing } from './RevealButton.tsx';

export function HeadersTab({ entry, ...revealing }: Revealing & { entry: EntryDetail }): ReactNode {
  return (
    <>
      <section className="stack">
        <div className="row">
          <h3 className="caption grow">Response, in received order</h3>
          {entry.hasSecrets && <RevealButton {...revealing} />}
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
